//! What a program can do with objects. Each operation checks its input before GTK sees it.

use super::gobject::{self, Class, Object, Property, Signal, Variant, guard};
use super::protocol::{Application, Child, HandlerId, Props, Value};
use super::server::Server;
use super::{children, members};
use crate::isa::Fault;

/// A map of properties and signals that has been checked against a class.
#[derive(Default)]
struct Members {
    properties: Vec<(Property, Variant)>,
    handlers: Vec<(Signal, HandlerId)>,
}

impl Server {
    pub(super) fn make_application(
        &self,
        Application { id, flags, props }: Application,
    ) -> Result<Object, Fault> {
        const NON_UNIQUE: i64 = 1 << 5;
        let class = members::class("Application")?;
        let props = [("application-id".to_owned(), Value::String(id))].into_iter().chain(props).collect();
        let mut members = self.check(class, None, &props)?;

        let property = members::property(class, "flags")?;
        let given = members.properties.extract_if(.., |(other, _)| *other == property);
        let all = given.fold(flags | NON_UNIQUE, |all, (_, more)| all | more.integer());
        let mut variant = Variant::of_integer(property.kind(), all);
        if property.clamp(&mut variant) || variant.integer() != all {
            return Err(Fault::new(format!("{flags} is not made of the flags of an application")));
        }
        members.properties.push((property, variant));

        let application = self.instantiate(class, members)?;
        // GLib warns of an application that nothing activates.
        gobject::connect(&application, &members::signal(class, "activate")?, |_| false);
        Ok(application)
    }

    pub(super) fn make(&self, class: &str, props: &Props, children: &[Child]) -> Result<Value, Fault> {
        let class = members::class(class)?;
        let object = self.instantiate(class, self.check(class, None, props)?)?;
        // Shared at once, so that a mistake below does not free it half made.
        let made = self.objects.share(&object);
        let application = self.application.get().filter(|_| class.is(c"GtkWindow"));
        if let Some(application) = application {
            object.join_application(application);
        }
        self.add(&object, children)?;
        if application.is_some() && props.iter().all(|(key, _)| key != "visible") {
            object.present_window();
        }
        Ok(made)
    }

    fn instantiate(&self, class: Class, members: Members) -> Result<Object, Fault> {
        let object = class.instantiate(members.properties);
        let object = object.ok_or_else(|| Fault::new(format!("GTK cannot make a {}", class.name())))?;
        self.connect(&object, members.handlers);
        Ok(object)
    }

    pub(super) fn read(&self, object: &Object, key: &str) -> Result<Value, Fault> {
        let property = members::property(object.class(), key)?;
        if !property.is_readable() {
            return Err(Fault::new(format!("{} cannot be read", members::describe(object.class(), key))));
        }
        Ok(self.objects.to_value(&object.get(property)))
    }

    pub(super) fn change(&self, object: &Object, props: &Props) -> Result<(), Fault> {
        let members = self.check(object.class(), Some(object), props)?;
        members.properties.iter().for_each(|(property, value)| object.set(*property, value));
        self.connect(object, members.handlers);
        Ok(())
    }

    pub(super) fn add(&self, parent: &Object, children: &[Child]) -> Result<(), Fault> {
        for Child { object, kind, layout } in children {
            let child = self.objects.get(*object)?;
            guard::watched(|| children::add(parent, &child, kind.as_deref()))?;
            if let Some((key, _)) = layout.first() {
                let holder = child.widget().and_then(|child| child.layout_child()).ok_or_else(|| {
                    Fault::new(format!(
                        "there is no layout property {}",
                        members::describe(parent.class(), key)
                    ))
                })?;
                self.change(&holder, layout)?;
            }
        }
        Ok(())
    }

    pub(super) fn emit(&self, object: &Object, key: &str, arguments: &[Value]) -> Result<(), Fault> {
        let signal = members::signal(object.class(), key)?;
        let name = members::describe(object.class(), key);
        if members::marks_life_cycle(&signal) {
            return Err(Fault::new(format!("only GTK may emit {name}"))
                .with_help("to show or hide a widget, set `:visible`"));
        }
        if arguments.len() != signal.parameters.len() {
            let (wanted, given) = (signal.parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Fault::new(format!("{name} takes {wanted} argument{plural}, and got {given}")));
        }
        let place = format!("an argument of {name}");
        let converted = arguments.iter().zip(&signal.parameters);
        let converted = converted.map(|(value, &wanted)| self.objects.to_variant(value, wanted, &place));
        object.emit(&signal, converted.collect::<Result<_, _>>()?);
        Ok(())
    }

    /// Checks `props` for `object`, or for a new object of `class`, before GTK sees any of them.
    fn check(&self, class: Class, object: Option<&Object>, props: &Props) -> Result<Members, Fault> {
        let mut members = Members::default();
        for (key, value) in props {
            if let &Value::Handler(handler) = value {
                members.handlers.push((members::signal(class, key)?, handler));
                continue;
            }
            let (property, place) = (members::property(class, key)?, members::describe(class, key));
            if !property.is_writable() {
                return Err(Fault::new(format!("{place} cannot be set")));
            }
            if property.is_construct_only() && object.is_some() {
                return Err(Fault::new(format!("{place} can be given only when the object is made")));
            }
            let mut variant = self.objects.to_variant(value, property.kind(), &place)?;
            if property.clamp(&mut variant) {
                return Err(Fault::new(format!("{value} does not fit {place}"))
                    .with_help(format!("the nearest that does is {}", self.objects.to_value(&variant))));
            }
            if let Value::Object { id, .. } = *value
                && let Some(child) = self.objects.get(id)?.widget().filter(|_| children::adopts(property))
                && object.is_none_or(|object| object.get(property).object().as_ref() != Some(&child))
            {
                children::check_adoption(object, &child)?;
            }
            // `:a-b` and `:a_b` are one property, which GLib takes only once.
            members.properties.retain(|(other, _)| *other != property);
            members.properties.push((property, variant));
        }
        Ok(members)
    }
}
