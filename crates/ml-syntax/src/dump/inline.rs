//! The parts of a dump that are written on one line.

use std::fmt::{self, Display, Formatter};

use lfc_source::deep;

use crate::ast::{
    ArgumentLabel, Attribute, Constant, ConstructorArguments, ConstructorDeclaration, Expression,
    ExpressionKind, ExtensionConstructor, FieldDeclaration, LongName, Name, Pattern, PatternKind,
    RowBound, RowField, Type, TypeConstraint, TypeKind, TypeParameter, Variance,
};

/// Displays a piece of syntax.
pub(super) struct Text<'a, T>(pub &'a T);

/// Displays several, with a separator.
pub(super) struct Joined<'a, T>(pub &'a [T], pub &'a str);

/// An expression of names, literals and applications, if it is short enough for one line.
pub(super) fn short_expression(expression: &Expression) -> Option<String> {
    const LONGEST_SOURCE: u32 = 60;
    if expression.span.end - expression.span.start > LONGEST_SOURCE {
        return None;
    }
    let each = |parts: &[Expression]| {
        parts
            .iter()
            .map(short_expression)
            .collect::<Option<Vec<_>>>()
    };
    Some(match &expression.kind {
        ExpressionKind::Variable(path) | ExpressionKind::Construct(path, None) => {
            path.name.to_string()
        }
        ExpressionKind::Constant(constant) => Text(constant).to_string(),
        ExpressionKind::Variant(tag, None) => format!("`{tag}"),
        ExpressionKind::Construct(path, Some(argument)) => {
            format!("({} {})", path.name, short_expression(argument)?)
        }
        ExpressionKind::Field(record, field) => {
            format!("{}.{}", short_expression(record)?, field.name)
        }
        ExpressionKind::Tuple(parts) => format!("({})", each(parts)?.join(", ")),
        ExpressionKind::List(parts) => format!("[{}]", each(parts)?.join("; ")),
        ExpressionKind::Apply(function, arguments) => {
            let mut text = short_expression(function)?;
            for (label, argument) in arguments {
                text += &format!(" {}{}", Text(label), short_expression(argument)?);
            }
            // Without the space, `(*` would read as a comment.
            format!("({}{text})", if text.starts_with('*') { " " } else { "" })
        }
        _ => return None,
    })
}

/// `('a, 'b) t`
pub(super) fn type_head(parameters: &[TypeParameter], name: impl Display, private: bool) -> String {
    let private = if private { " (private)" } else { "" };
    match parameters {
        [] => format!("{name}{private}"),
        _ => format!("({}) {name}{private}", Joined(parameters, ", ")),
    }
}

/// Syntax that can be written on one line.
pub(super) trait Inline {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result;
}

impl<T: Inline> Display for Text<'_, T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        deep(|| self.0.write(out))
    }
}

impl<T: Inline> Display for Joined<'_, T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            write!(
                out,
                "{}{}",
                if index == 0 { "" } else { self.1 },
                Text(item)
            )?;
        }
        Ok(())
    }
}

impl<T: Inline> Inline for Box<T> {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        (**self).write(out)
    }
}

impl Inline for Name {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.symbol.fmt(out)
    }
}

impl Inline for Option<Name> {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(self.map_or("_", |name| name.symbol.as_str()))
    }
}

impl Inline for Attribute {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.name.write(out)?;
        self.payload
            .iter()
            .try_for_each(|payload| write!(out, " {payload:?}"))
    }
}

impl Inline for ArgumentLabel {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            ArgumentLabel::None => Ok(()),
            ArgumentLabel::Labelled(name) => write!(out, "~{name}:"),
            ArgumentLabel::Optional(name) => write!(out, "?{name}:"),
        }
    }
}

impl Inline for Constant {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Int(value) => write!(out, "{value}"),
            Constant::Int32(value) => write!(out, "{value}l"),
            Constant::Int64(value) => write!(out, "{value}L"),
            Constant::NativeInt(value) => write!(out, "{value}n"),
            Constant::Float(value) => write!(out, "{value:?}"),
            Constant::Char(byte) => write!(out, "'{}'", byte.escape_ascii()),
            Constant::String(bytes) => write!(out, "\"{}\"", bytes.escape_ascii()),
        }
    }
}

impl Inline for TypeConstraint {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            TypeConstraint::Type(only) => write!(out, " : {}", Text(only)),
            TypeConstraint::Coercion { from: None, to } => write!(out, " :> {}", Text(to)),
            TypeConstraint::Coercion {
                from: Some(from),
                to,
            } => write!(out, " : {} :> {}", Text(from), Text(to)),
        }
    }
}

impl Inline for Type {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.kind {
            TypeKind::Any => out.write_str("_"),
            TypeKind::Variable(name) => write!(out, "'{name}"),
            TypeKind::Arrow(label, domain, codomain) => write!(
                out,
                "({}{} -> {})",
                Text(label),
                Text(domain),
                Text(codomain)
            ),
            TypeKind::Tuple(components) => write!(out, "({})", Joined(components, " * ")),
            TypeKind::Constructor(path, arguments) => match &arguments[..] {
                [] => path.name.fmt(out),
                [only] => write!(out, "{} {}", Text(only), path.name),
                _ => write!(out, "({}) {}", Joined(arguments, ", "), path.name),
            },
            TypeKind::Alias(inner, name) => write!(out, "({} as '{})", Text(inner), name.symbol),
            TypeKind::Variant(fields, bound) => {
                let fields = Joined(fields, " | ");
                match bound {
                    RowBound::Exact => write!(out, "[ {fields} ]"),
                    RowBound::Open => write!(out, "[> {fields} ]"),
                    RowBound::AtMost(present) if present.is_empty() => write!(out, "[< {fields} ]"),
                    RowBound::AtMost(present) => {
                        write!(out, "[< {fields} > `{} ]", Joined(present, " `"))
                    }
                }
            }
            TypeKind::Polymorphic(variables, body) => {
                write!(out, "'{}. {}", Joined(variables, " '"), Text(body))
            }
            TypeKind::Package(path, equations) => {
                write!(out, "(module {}", path.name)?;
                for (path, equal) in equations {
                    write!(out, " with type {} = {}", path.name, Text(equal))?;
                }
                out.write_str(")")
            }
            TypeKind::Open(path, inner) => write!(out, "{}.({})", path.name, Text(inner)),
        }
    }
}

impl Inline for RowField {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            RowField::Inherit(inherited) => inherited.write(out),
            RowField::Tag {
                name, arguments, ..
            } if arguments.is_empty() => write!(out, "`{}", name.symbol),
            RowField::Tag {
                name,
                constant,
                arguments,
            } => {
                write!(
                    out,
                    "`{} of {}{}",
                    name.symbol,
                    if *constant { "& " } else { "" },
                    Joined(arguments, " & ")
                )
            }
        }
    }
}

impl Inline for Pattern {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        use PatternKind::*;
        match &self.kind {
            Any => out.write_str("_"),
            Variable(name) => name.write(out),
            Alias(inner, name) => write!(out, "({} as {})", Text(inner), name.symbol),
            Constant(constant) => constant.write(out),
            CharRange(first, last) => write!(
                out,
                "'{}' .. '{}'",
                first.escape_ascii(),
                last.escape_ascii()
            ),
            Tuple(parts) => write!(out, "({})", Joined(parts, ", ")),
            Construct {
                constructor,
                argument: None,
                ..
            } => constructor.name.fmt(out),
            Construct {
                constructor,
                existentials,
                argument: Some(argument),
            } => match (&constructor.name, &argument.kind) {
                (LongName::Simple(name), Tuple(pair)) if *name == "::" => {
                    write!(out, "({})", Joined(pair, " :: "))
                }
                (name, _) if existentials.is_empty() => write!(out, "({name} {})", Text(argument)),
                (name, _) => write!(
                    out,
                    "({name} (type {}) {})",
                    Joined(existentials, " "),
                    Text(argument)
                ),
            },
            Variant(tag, None) => write!(out, "`{tag}"),
            Variant(tag, Some(argument)) => write!(out, "(`{tag} {})", Text(argument)),
            Record { fields, open } => {
                out.write_str("{ ")?;
                for (field, pattern) in fields {
                    write!(out, "{} = {}; ", field.name, Text(pattern))?;
                }
                out.write_str(if *open { "_ }" } else { "}" })
            }
            Array(parts) => write!(out, "[|{}|]", Joined(parts, "; ")),
            List(parts) => write!(out, "[{}]", Joined(parts, "; ")),
            Or(parts) => write!(out, "({})", Joined(parts, " | ")),
            Constraint(inner, annotation) => {
                write!(out, "({} : {})", Text(inner), Text(annotation))
            }
            VariantType(path) => write!(out, "#{}", path.name),
            Lazy(inner) => write!(out, "(lazy {})", Text(inner)),
            Unpack(name) => write!(out, "(module {})", Text(name)),
            Exception(inner) => write!(out, "(exception {})", Text(inner)),
            Effect(effect, continuation) => {
                write!(out, "(effect {}, {})", Text(effect), Text(continuation))
            }
            Open(path, inner) => write!(out, "{}.({})", path.name, Text(inner)),
        }
    }
}

impl Inline for TypeParameter {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self.variance {
            Variance::Unmarked => "",
            Variance::Covariant => "+",
            Variance::Contravariant => "-",
        })?;
        out.write_str(if self.injective { "!" } else { "" })?;
        match self.name {
            Some(name) => write!(out, "'{name}"),
            None => out.write_str("_"),
        }
    }
}

impl Inline for FieldDeclaration {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{}{} : {}",
            if self.mutable { "mutable " } else { "" },
            self.name.symbol,
            Text(&self.declared_type)
        )
    }
}

impl Inline for ConstructorDeclaration {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.name.write(out)?;
        if !self.variables.is_empty() {
            write!(out, " ('{}.)", Joined(&self.variables, " '"))?;
        }
        match &self.arguments {
            ConstructorArguments::Tuple(types) if types.is_empty() => {}
            ConstructorArguments::Tuple(types) => write!(out, " of {}", Joined(types, " * "))?,
            ConstructorArguments::Record(fields) => {
                write!(out, " of {{ {} }}", Joined(fields, "; "))?
            }
        }
        self.result
            .iter()
            .try_for_each(|result| write!(out, " : {}", Text(result)))
    }
}

impl Inline for ExtensionConstructor {
    fn write(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            ExtensionConstructor::Declare(declaration) => declaration.write(out),
            ExtensionConstructor::Rebind(name, path) => {
                write!(out, "{} = {}", name.symbol, path.name)
            }
        }
    }
}
