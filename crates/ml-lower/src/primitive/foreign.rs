//! Calls of C functions, marshalled by the declared type.

use lfoc::Primitive;
use lfoc::formula::Scalar;
use lfoc::tables::{self, CType, ExternalId};
use ml_types::tree::{Class, External, Type};
use rustc_hash::FxHashMap;

use crate::Lowerer;
use crate::builder::Datum;

/// The functions of C's mathematical library whose result depends on their arguments alone.
const PURE_FUNCTIONS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh \
    erf erfc exp exp2 expm1 fabs floor fma fmod hypot ldexp log log10 log1p log2 nextafter pow \
    round sin sinh sqrt tan tanh trunc";

/// The C functions declared so far.
#[derive(Default)]
pub(crate) struct Foreign(FxHashMap<(String, Vec<CType>, CType), ExternalId>);

impl Lowerer<'_> {
    pub(super) fn call_c(&mut self, external: &External, operands: &[Datum]) -> Datum {
        let symbol = &external.primitive;
        let is_identifier = symbol
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && symbol
                .bytes()
                .next()
                .is_some_and(|byte| !byte.is_ascii_digit());
        if !is_identifier {
            self.refuse(format!("`{symbol}` is not the name of a C function"));
        } else if symbol.starts_with("caml_") {
            self.refuse(format!(
                "`{symbol}` belongs to OCaml's runtime, whose C interface is not supported"
            ));
        }
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        for (&ty, &operand) in external.parameters.iter().zip(operands) {
            let (c_type, scalar) = self.c_type(ty, symbol);
            parameters.push(c_type);
            arguments.push(scalar.map_or(operand, |scalar| self.unboxed(operand, scalar)));
        }
        let (result, scalar) = self.c_type(external.result, symbol);
        let function = self.c_function(symbol, parameters, result);
        let result = self.operation(function, &arguments);
        scalar.map_or(result, |scalar| Datum::Raw(scalar, result.atom()))
    }

    fn c_type(&mut self, ty: Type, symbol: &str) -> (CType, Option<Scalar>) {
        match self.program.class(ty) {
            _ if self.program.is_unit(ty) => (CType::Unit, None),
            _ if self.program.is_bool(ty) => (CType::Bool, None),
            Class::Int => (CType::Int, None),
            Class::String => (CType::Bytes, None),
            Class::Float => (CType::Float, Some(Scalar::Float)),
            Class::Int32 => (CType::Int32, Some(Scalar::Int32)),
            Class::Int64 => (CType::Int64, Some(Scalar::Int64)),
            Class::NativeInt => (CType::Int64, Some(Scalar::Nativeint)),
            // Only the runtime knows how other values are laid out.
            _ if symbol.starts_with("lfc_") => (CType::Word, None),
            _ => {
                self.refuse(format!(
                    "the C function `{symbol}` can take and return only `int`, `char`, `bool`, \
                     `unit`, `float`, `int32`, `int64`, `nativeint`, `string` and `bytes`"
                ));
                (CType::Word, None)
            }
        }
    }

    pub(crate) fn c_function(
        &mut self,
        symbol: &str,
        parameters: Vec<CType>,
        result: CType,
    ) -> Primitive {
        let key = (symbol.to_owned(), parameters.clone(), result);
        Primitive::External(*self.foreign.0.entry(key).or_insert_with(|| {
            self.out.tables.externals.push(tables::External {
                symbol: symbol.into(),
                parameters,
                result,
                is_pure: PURE_FUNCTIONS.split(' ').any(|name| name == symbol),
            })
        }))
    }
}
