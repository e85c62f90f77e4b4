//! From forms to values, for constants and the arguments of macros, and back for their results.

use rustc_hash::FxHashMap;

use super::super::super::recursion::deeper;
use super::super::super::runtime::{Heap, Kind, Result, View};
use super::super::super::syntax::{Form, Name, Shape};
use super::super::super::value::{Tag, Value};
use super::MAX_DEPTH;
use crate::source::Span;

/// The field of a pair that holds the number of its place.
const PLACE: usize = 2;

#[derive(Default)]
pub(crate) struct Converter {
    /// Each name is made once, so that compiled code finds it by its word alone.
    pub(crate) names: FxHashMap<(Tag, Name), Value>,
    /// If lists are to keep their places: each list that was converted, with its size in forms.
    pub(super) places: Option<Vec<(Form, usize)>>,
    /// How many forms were converted, either way.
    pub(super) count: usize,
}

impl Converter {
    pub(crate) fn value(&mut self, heap: &mut Heap<'_>, form: &Form) -> Result<Value> {
        heap.budget.tick()?;
        let before = self.count;
        self.count += 1;
        let items = match form.items() {
            Some(items) => deeper(|| items.iter().map(|item| self.value(heap, item)).collect::<Result<_>>())?,
            None => vec![],
        };
        match &form.shape {
            Shape::Nil => Ok(Value::NIL),
            Shape::Bool(truth) => Ok(Value::bool(*truth)),
            Shape::Number(number) => heap.number(*number),
            Shape::Char(c) => Ok(Value::char(*c)),
            Shape::String(text) => heap.string(text),
            Shape::Keyword(text) => self.name(heap, Tag::Keyword, &Name { text: text.clone(), serial: 0 }),
            Shape::Symbol(name) => self.name(heap, Tag::Symbol, name),
            Shape::List(_) => {
                let Some(places) = &mut self.places else { return heap.list(&items, Value::NIL) };
                places.push((form.clone(), self.count - before));
                let rest = heap.list(&items[1..], Value::NIL)?;
                heap.tuple(Tag::Pair, &[items[0], rest, Value::count(places.len() - 1)])
            }
            Shape::Array(_) => heap.array(&items),
            Shape::Map(_) => {
                heap.map_extend(Value::EMPTY_MAP, items.as_chunks().0.iter().map(|&[k, v]| (k, v)))
            }
            Shape::Set(_) => {
                let empty = heap.empty_set()?;
                heap.map_extend(empty, items.iter().map(|&item| (item, Value::NIL)))
            }
        }
    }

    fn name(&mut self, heap: &mut Heap<'_>, tag: Tag, name: &Name) -> Result<Value> {
        let key = (tag, name.clone());
        if let Some(&known) = self.names.get(&key) {
            return Ok(known);
        }
        let made = if tag == Tag::Keyword {
            heap.keyword(&name.text)
        } else {
            heap.symbol(&name.text, name.serial)
        }?;
        self.names.insert(key, made);
        Ok(made)
    }

    /// The form that a macro gave as `value`, unless `count` passes `most`. New parts take the place `span`.
    pub(super) fn form(
        &mut self,
        view: View<'_>,
        value: Value,
        span: Span,
        depth: usize,
        most: usize,
    ) -> Result<Option<Form>> {
        view.budget.tick()?;
        let place =
            (value.tag() == Tag::Pair && value.size() > PLACE).then(|| view.field(value, PLACE).as_count());
        let known = place.and_then(|place| self.places.as_ref()?.get(place));
        self.count += known.map_or(1, |&(_, size)| size);
        if self.count > most {
            return Ok(None);
        } else if let Some((form, _)) = known {
            return Ok(Some(form.clone()));
        } else if depth == MAX_DEPTH {
            return Err(Kind::StackOverflow
                .fault(format!("its value is nested more than {MAX_DEPTH} deep"))
                .into());
        }

        let mut container = |shape: fn(_) -> Shape, items: Vec<Value>| {
            let forms = items.into_iter().map(|item| self.form(view, item, span, depth + 1, most));
            deeper(|| forms.collect::<Result<Option<_>>>()).map(|forms| forms.map(shape))
        };
        let items = || view.items(value).map(Option::unwrap_or_default);
        let shape = match value.tag() {
            Tag::Nil => Some(Shape::Nil),
            Tag::False | Tag::True => Some(Shape::Bool(value.is_true())),
            Tag::Number | Tag::WideInt | Tag::WideFloat => view.number(value).map(Shape::Number),
            Tag::Char => value.as_char().map(Shape::Char),
            Tag::String => Some(Shape::String(view.text(value).into())),
            Tag::Keyword => Some(Shape::Keyword(view.text(value).into())),
            Tag::Symbol => {
                Some(Shape::Symbol(Name { text: view.text(value).into(), serial: view.payload(value) }))
            }
            Tag::Pair => container(Shape::List, items()?)?,
            Tag::Array | Tag::ArrayTree => container(Shape::Array, items()?)?,
            Tag::Set => container(Shape::Set, items()?)?,
            Tag::Map | Tag::MapTree | Tag::Meta => container(
                Shape::Map,
                view.entries(value)?.into_iter().flat_map(<[Value; 2]>::from).collect(),
            )?,
            _ => {
                let fault =
                    Kind::Type.fault(format!("its value holds {}, which is no form", view.brief(value)));
                return Err(fault.with_help("quote the code that makes it, as in `(lambda …)").into());
            }
        };
        // A long text weighs as much as the forms that would fit in its room.
        self.count += if value.tag().is_raw() { view.utf8(value).len() / size_of::<Form>() } else { 0 };
        Ok(shape.map(|shape| Form { shape, span }))
    }
}
