//! Reads typed settings from the tree. The type that a key expects decides what its text means.

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use crate::error::{Cause, ConfigError, choices};
use crate::scalar;
use crate::tree::{Node, Value, position, same_name};
use crate::yaml::{is_open_call, repeated};

type Result<T> = std::result::Result<T, ConfigError>;

/// A deserializer for one node.
pub(crate) struct Typed<'a> {
    pub node: &'a Node,
    /// The dotted key of the node.
    pub key: String,
}

impl<'a> Typed<'a> {
    /// Runs `seed` on the node, and names the node in an error that names no other.
    pub fn read<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        let (origin, key) = (&self.node.origin, self.key.clone());
        seed.deserialize(self).map_err(|mut error| {
            if error.origin.is_none() {
                (error.origin, error.key) = (Some(origin.clone()), key);
            }
            error
        })
    }

    fn entry<'b>(&self, name: &str, node: &'b Node) -> Typed<'b> {
        let dot = if self.key.is_empty() { "" } else { "." };
        let key = format!("{}{dot}{name}", self.key);
        Typed { node, key }
    }

    fn fail(&self, cause: Cause) -> ConfigError {
        ConfigError {
            key: self.key.clone(),
            ..cause.on(self.node.origin.clone())
        }
    }

    fn expected(&self, what: impl Into<String>) -> ConfigError {
        let (expected, found) = (what.into(), self.node.describe());
        self.fail(Cause::Expected { expected, found })
    }

    fn text(&self, what: &str) -> Result<&'a str> {
        match &self.node.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected(what)),
        }
    }

    fn entries(&self) -> Result<&'a [(String, Node)]> {
        match &self.node.value {
            Value::Map(entries) => Ok(entries),
            Value::Null => Ok(&[]),
            _ => Err(self.expected("keys with values, each as `key: value`")),
        }
    }

    fn integer<T: TryFrom<i128> + std::fmt::Display>(&self, min: T, max: T) -> Result<T> {
        let text = self.text("a whole number")?;
        let value = scalar::integer(text).map_err(|cause| self.fail(cause))?;
        T::try_from(value).map_err(|_| {
            let range = match value {
                ..0 => format!("at least {min}"),
                _ => format!("at most {max}"),
            };
            let value = text.to_owned();
            self.fail(Cause::Range { value, range })
        })
    }

    fn items(&self, items: &'a [Node]) -> Items<'a> {
        let items = items.iter().enumerate().map(|(index, node)| {
            let key = format!("{}[{index}]", self.key);
            Typed { node, key }
        });
        Items(items.collect::<Vec<_>>().into_iter())
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.integer(<$type>::MIN, <$type>::MAX)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Typed<'_> {
    type Error = ConfigError;

    serde::forward_to_deserialize_any! {
        i8 i16 f32 char bytes byte_buf unit unit_struct identifier ignored_any
    }
    integers!(
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64
    );

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &self.node.value {
            Value::Null => visitor.visit_unit(),
            Value::Text(text) => visitor.visit_str(text),
            Value::List(_) => self.deserialize_seq(visitor),
            Value::Map(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let value = scalar::boolean(self.text("true or false")?);
        visitor.visit_bool(value.map_err(|cause| self.fail(cause))?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let value = scalar::number(self.text("a number")?);
        visitor.visit_f64(value.map_err(|cause| self.fail(cause))?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(self.text("a single value")?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &self.node.value {
            Value::Null => visitor.visit_none(),
            Value::Text(text) if same_name(text, "none") => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    /// A single value counts as a list of one.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &self.node.value {
            Value::List(items) => visitor.visit_seq(self.items(items)),
            Value::Text(text) if !text.contains(',') => {
                visitor.visit_seq(Items(vec![self].into_iter()))
            }
            _ => Err(self.expected("a list in brackets, as in [1.5, 2]")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        match &self.node.value {
            Value::List(items) if items.len() == len => visitor.visit_seq(self.items(items)),
            Value::List(items) if items.len() > len => Err(self.expected(format!(
                "a list of {len} (a decimal comma would split a number in two)"
            ))),
            Value::List(items) if items.last().is_some_and(is_open_call) => {
                Err(self.fail(Cause::Invalid("a `(` is never closed".into())))
            }
            _ => Err(self.expected(format!("a list of {len}"))),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let entries = self.entries()?.iter();
        let entries = entries.map(|(name, node)| (name.as_str(), self.entry(name, node)));
        visitor.visit_map(Entries::new(entries.collect()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let mut entries: Vec<(&str, Typed<'_>)> = Vec::new();
        for (name, node) in self.entries()? {
            let Some(field) = fields.iter().find(|field| same_name(field, name)) else {
                let hint = crate::sections::home_of(&self.key, name);
                let hint = hint.unwrap_or_else(|| choices(name, fields));
                return Err(self.entry(name, node).fail(Cause::UnknownKey(hint)));
            };
            if let Some((_, first)) = entries.iter().find(|(seen, _)| seen == field) {
                return Err(self.entry(field, node).fail(repeated(name, first.node)));
            }
            entries.push((field, self.entry(field, node)));
        }
        visitor.visit_map(Entries::new(entries))
    }

    /// A variant is a name, or a mapping with a `type` beside the variant's own keys.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (tag, rest) = self.split_type()?;
        let text = tag.text("a name")?;
        let Some(name) = variants.iter().find(|name| same_name(name, text)) else {
            let unknown: ConfigError = de::Error::unknown_variant(text, variants);
            return Err(tag.fail(*unknown.cause));
        };
        let (node, key) = (&rest, self.key.clone());
        visitor.visit_enum(Variant(name, Typed { node, key }))
    }
}

impl<'a> Typed<'a> {
    /// The name of a variant, and a mapping of its keys.
    fn split_type(&self) -> Result<(Typed<'a>, Node)> {
        let origin = self.node.origin.clone();
        let Value::Map(entries) = &self.node.value else {
            let (node, key, value) = (self.node, self.key.clone(), Value::Null);
            return Ok((Typed { node, key }, Node { value, origin }));
        };
        let index = position(entries, "type");
        let index = index.ok_or_else(|| self.fail(Cause::Missing("type".into())))?;
        let mut rest = entries.clone();
        rest.remove(index);
        let value = Value::Map(rest);
        Ok((
            self.entry("type", &entries[index].1),
            Node { value, origin },
        ))
    }
}

struct Items<'a>(std::vec::IntoIter<Typed<'a>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = ConfigError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|item| item.read(seed)).transpose()
    }
}

struct Entries<'a> {
    rest: std::vec::IntoIter<(&'a str, Typed<'a>)>,
    value: Option<Typed<'a>>,
}

impl<'a> Entries<'a> {
    fn new(entries: Vec<(&'a str, Typed<'a>)>) -> Self {
        let rest = entries.into_iter();
        Self { rest, value: None }
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = ConfigError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((name, value)) = self.rest.next() else {
            return Ok(None);
        };
        self.value = Some(value);
        seed.deserialize(StrDeserializer::new(name)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let value = self.value.take();
        value.expect("serde asks for a key first").read(seed)
    }
}

/// The name of an enum's variant, and its keys.
struct Variant<'a>(&'a str, Typed<'a>);

impl<'de, 'a> de::EnumAccess<'de> for Variant<'a> {
    type Error = ConfigError;
    type Variant = Typed<'a>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Typed<'a>)> {
        Ok((
            seed.deserialize(StrDeserializer::<ConfigError>::new(self.0))?,
            self.1,
        ))
    }
}

impl<'de> de::VariantAccess<'de> for Typed<'_> {
    type Error = ConfigError;

    fn unit_variant(self) -> Result<()> {
        self.deserialize_struct("", &[], de::IgnoredAny).map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
