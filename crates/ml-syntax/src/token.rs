//! Tokens. A token is a kind and a span; the parser reads names and literals from the source.

use lfc_source::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

macro_rules! kinds {
    (spelled { $($spelled:ident = $text:literal,)* } other { $($(#[$doc:meta])* $other:ident,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            $($spelled,)*
            $($(#[$doc])* $other,)*
        }

        impl Kind {
            /// Every keyword and punctuation mark, with its spelling.
            pub const SPELLED: &[(&str, Kind)] = &[$(($text, Kind::$spelled),)*];
        }
    };
}

kinds! {
    spelled {
        And = "and", As = "as", Assert = "assert", Begin = "begin", Class = "class",
        Constraint = "constraint", Do = "do", Done = "done", Downto = "downto", Effect = "effect",
        Else = "else", End = "end", Exception = "exception", External = "external",
        False = "false", For = "for", Fun = "fun", Function = "function", Functor = "functor",
        If = "if", In = "in", Include = "include", Inherit = "inherit",
        Initializer = "initializer", Lazy = "lazy", Let = "let", Match = "match",
        Method = "method", Module = "module", Mutable = "mutable", New = "new", Nonrec = "nonrec",
        Object = "object", Of = "of", Open = "open", Or = "or", Private = "private", Rec = "rec",
        Sig = "sig", Struct = "struct", Then = "then", To = "to", True = "true", Try = "try",
        Type = "type", Val = "val", Virtual = "virtual", When = "when", While = "while",
        With = "with", Underscore = "_",

        Ampersand = "&", AndAnd = "&&", Arrow = "->", Backquote = "`", Bang = "!", Bar = "|",
        BarBar = "||", Colon = ":", ColonColon = "::", ColonEqual = ":=", ColonGreater = ":>",
        Comma = ",", Dot = ".", DotDot = "..", Equal = "=", Greater = ">", Hash = "#",
        LeftArrow = "<-", Less = "<", Minus = "-", MinusDot = "-.", Percent = "%", Plus = "+",
        PlusDot = "+.", PlusEqual = "+=", Question = "?", Quote = "'", Semicolon = ";",
        DoubleSemicolon = ";;", Star = "*", Tilde = "~",

        LeftParen = "(", RightParen = ")", LeftBrace = "{", RightBrace = "}", LeftBracket = "[",
        RightBracket = "]", LeftArray = "[|", RightArray = "|]", BracketLess = "[<",
        BracketGreater = "[>", BraceLess = "{<", Attribute = "[@", ItemAttribute = "[@@",
        FloatingAttribute = "[@@@", Extension = "[%",
    }
    other {
        Lowercase,
        Uppercase,
        /// `~name:`
        Label,
        /// `?name:`
        OptionalLabel,
        Integer,
        Float,
        Char,
        String,
        /// `!…`, `~…`, `?…`
        PrefixOperator,
        /// `=…`, `<…`, `>…`, `|…`, `&…`, `$…`, `!=`
        ComparisonOperator,
        /// `@…`, `^…`
        ConcatenationOperator,
        /// `+…`, `-…`
        SumOperator,
        /// `*…`, `/…`, `%…`, `mod`, `land`, `lor`, `lxor`
        ProductOperator,
        /// `**…`, `lsl`, `lsr`, `asr`
        PowerOperator,
        /// `#…`
        HashOperator,
        /// The `.%` of `a.%(i)`.
        DotOperator,
        LetOperator,
        AndOperator,
        /// Where the lexer gave up. No rule accepts it, so an earlier syntax error is reported first.
        Invalid,
        EndOfFile,
    }
}

impl Kind {
    pub fn spelling(self) -> Option<&'static str> {
        Kind::SPELLED.get(self as usize).map(|&(text, _)| text)
    }

    pub fn is_keyword(self) -> bool {
        (self as u8) < Kind::Underscore as u8
    }
}
