//! Machine code for L_foc through Cranelift: data layout, frame tables, objects and linking.
