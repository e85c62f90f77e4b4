//! Values of the heap as the GTK thread takes them, and back.

use crate::machines::gtkml::gtk::{self, Child, HandlerId, ObjectId, Props};
use crate::machines::gtkml::lisp::convention::Cell;
use crate::machines::gtkml::lisp::runtime::{Call, Heap, Kind, Result, View};
use crate::machines::gtkml::lisp::value::{Number, Tag, Value};

/// The functions that GTK may call: a map from each id to the function and the call that gave it.
pub(super) fn handlers(view: View<'_>) -> Value {
    view.word(Cell::Handlers.address())
}

pub(super) fn object_id(view: View<'_>, object: Value) -> ObjectId {
    view.field(object, 1).as_count() as ObjectId
}

/// Reads the arguments of one request.
pub(super) struct Reader<'r, 'a> {
    pub(super) call: &'r mut Call<'a>,
    first_handler: HandlerId,
    functions: Vec<Value>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(super) fn new(call: &'r mut Call<'a>, first_handler: HandlerId) -> Self {
        Reader { call, first_handler, functions: vec![] }
    }

    /// Keeps the functions that were read, and gives the next free id.
    pub(super) fn finish(self) -> Result<HandlerId> {
        let mut table = handlers(self.call.view());
        for (id, &function) in (self.first_handler..).zip(&self.functions) {
            let entry = self.call.heap.array(&[function, Value(self.call.site)])?;
            table = self.call.heap.map_insert(table, Value::count(id as usize), entry)?;
        }
        self.call.heap.set_word(Cell::Handlers.address(), table);
        Ok(self.first_handler + self.functions.len() as HandlerId)
    }

    pub(super) fn handler(&mut self, function: Value) -> HandlerId {
        self.functions.push(function);
        self.first_handler + self.functions.len() as HandlerId - 1
    }

    pub(super) fn object(&self, value: Value) -> Result<ObjectId> {
        Ok(object_id(self.call.view(), self.call.expect(value, Tag::Object, "a GTK object")?))
    }

    pub(super) fn key(&self, value: Value) -> Result<String> {
        let keyword = self.call.expect(value, Tag::Keyword, "a keyword to name a property or a signal")?;
        Ok(self.call.view().text(keyword).to_owned())
    }

    pub(super) fn props(&mut self, map: Value) -> Result<Props> {
        let entries = self.call.view().entries(map)?;
        entries.into_iter().map(|(key, value)| Ok((self.key(key)?, self.value(value)?))).collect()
    }

    /// The children that `value` stands for, in order.
    pub(super) fn children(&mut self, value: Value) -> Result<Vec<Child>> {
        let (mut children, mut pending) = (vec![], vec![value]);
        while let Some(value) = pending.pop() {
            let view = self.call.view();
            view.budget.tick()?;
            view.budget.afford(size_of::<Child>() * (children.len() + pending.len()))?;
            if value.is_list() || value.is_array() {
                pending.extend(view.items(value)?.into_iter().flatten().rev());
            } else if value.is_map() {
                children.extend(self.placed_child(value)?);
            } else {
                let object =
                    self.call.expect(value, Tag::Object, "a child, such as (Label {:label \"text\"})")?;
                children.push(Child { object: object_id(view, object), kind: None, layout: vec![] });
            }
        }
        Ok(children)
    }

    /// Reads `{:child OBJ :type "end" :row 1}`.
    fn placed_child(&mut self, map: Value) -> Result<Option<Child>> {
        let (mut object, mut kind, mut layout) = (None, None, vec![]);
        for (key, value) in self.call.view().entries(map)? {
            match &*self.key(key)? {
                "child" => object = Some(value),
                "type" => kind = Some(self.call.string(value)?.to_owned()),
                key => layout.push((key.to_owned(), self.value(value)?)),
            }
        }
        match object {
            Some(Value::NIL) => Ok(None),
            Some(object) => Ok(Some(Child { object: self.object(object)?, kind, layout })),
            None => Err(Kind::Gtk
                .fault(format!(
                    "the map {} stands for a child, but has no `:child`",
                    self.call.view().brief(map)
                ))
                .with_help("the map of an object's own properties comes first, before its children")
                .into()),
        }
    }

    pub(super) fn value(&mut self, value: Value) -> Result<gtk::Value> {
        const LONGEST_EXCERPT: usize = 100;
        if value.tag() == Tag::Function {
            return Ok(gtk::Value::Handler(self.handler(value)));
        }
        let view = self.call.view();
        let text = |value| view.text(value).to_owned();
        let texts = |tag| -> Result<Option<Vec<String>>> {
            let items = view.items(value)?.filter(|items| items.iter().all(|item| item.tag() == tag));
            view.budget.afford(items.iter().flatten().map(|&item| view.utf8(item).len()).sum())?;
            Ok(items.map(|items| items.into_iter().map(text).collect()))
        };
        let converted = match value.tag() {
            Tag::Nil => Some(gtk::Value::Nil),
            Tag::False | Tag::True => Some(gtk::Value::Bool(value.is_true())),
            Tag::String => Some(gtk::Value::String(text(value))),
            Tag::Keyword => Some(gtk::Value::Keyword(text(value))),
            Tag::Array | Tag::ArrayTree => texts(Tag::String)?.map(gtk::Value::Strings),
            Tag::Set => texts(Tag::Keyword)?.map(gtk::Value::Keywords),
            Tag::Object => {
                Some(gtk::Value::Object { id: object_id(view, value), class: text(view.field(value, 0)) })
            }
            _ => view.number(value).map(|number| match number {
                Number::Int(number) => gtk::Value::Int(number),
                Number::Float(number) => gtk::Value::Float(number),
            }),
        };
        Ok(converted.unwrap_or_else(|| gtk::Value::Other(view.excerpt(value, LONGEST_EXCERPT))))
    }
}

/// Makes what GTK has given into a value of the heap.
pub(super) fn make(heap: &mut Heap<'_>, value: &gtk::Value) -> Result<Value> {
    match value {
        gtk::Value::Nil | gtk::Value::Handler(_) | gtk::Value::Other(_) => Ok(Value::NIL),
        gtk::Value::Bool(truth) => Ok(Value::bool(*truth)),
        gtk::Value::Int(number) => heap.int(*number),
        gtk::Value::Float(number) => heap.float(*number),
        gtk::Value::String(text) => heap.string(text),
        gtk::Value::Keyword(name) => heap.keyword(name),
        gtk::Value::Strings(texts) => {
            let items = texts.iter().map(|text| heap.string(text)).collect::<Result<Vec<_>>>()?;
            heap.array(&items)
        }
        gtk::Value::Keywords(names) => names.iter().try_fold(heap.empty_set()?, |set, name| {
            let item = heap.keyword(name)?;
            heap.map_insert(set, item, Value::NIL)
        }),
        gtk::Value::Object { id, class } => {
            let class = heap.string(class)?;
            heap.tuple(Tag::Object, &[class, Value::count(*id as usize)])
        }
    }
}
