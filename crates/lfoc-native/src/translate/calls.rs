//! Calls: of compiled functions, with or without a handler; of C; and of the runtime's stubs.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    self as clif, BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, ExtFuncData,
    ExternalName, FuncRef, Inst, InstBuilder, MemFlagsData, SigRef, Signature, StackSlot,
    StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use lfoc::tables::{CType, ExternalId};
use lfoc_cps::ir::{BlockId, Callee, FunctionId, Operand};
use smallvec::{SmallVec, smallvec};

use super::places::Register;
use super::{TRUSTED, Translator, Values, signature, type_of};
use crate::layout::{self, C_STACK, HANDLER};
use crate::notes::{Callee as Kind, Role};
use crate::symbols::{Runtime, Symbol};

#[derive(Clone, Copy)]
enum Target {
    Known(FuncRef),
    Computed(SigRef, Value),
}

impl Translator<'_> {
    /// The locals have been spilled.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &[Operand],
        returns: BlockId,
        handler: Option<BlockId>,
    ) {
        let results: SmallVec<[Type; 2]> = self.function.blocks[returns]
            .parameters
            .iter()
            .map(|&local| self.type_of(local))
            .collect();
        let arguments = self.operands(arguments);
        let target = self.target(callee, &arguments, results.iter().copied());
        self.position += 1;
        self.forget_dead_locals();
        for &local in &self.active {
            self.places[local].register = Register::Empty;
        }
        let live_roots = self.active.iter().filter(|&&local| self.is_root(local));
        let roots: Vec<u32> = live_roots
            .filter_map(|&local| self.places[local].slot)
            .collect();

        let (call, results) = match handler {
            Some(handler) => self.call_with_handler(target, &arguments, &results, handler),
            // Only such a call clobbers every register, as `polish` needs.
            None if self.unit.options.target == crate::Target::X86_64 => {
                self.try_call(target, &arguments, &results, None)
            }
            None => {
                let call = match target {
                    Target::Known(function) => self.ins().call(function, &arguments),
                    Target::Computed(signature, code) => {
                        self.ins().call_indirect(signature, code, &arguments)
                    }
                };
                (call, self.results_of(call))
            }
        };
        self.declare_roots(call, roots);
        self.leave_for(returns, results);
    }

    /// Links a record into the chain of handlers for the length of the call. A raise unlinks it.
    fn call_with_handler(
        &mut self,
        target: Target,
        arguments: &[Value],
        results: &[Type],
        handler: BlockId,
    ) -> (Inst, Values) {
        // The handler's address names the calling block, and nothing may name the entry.
        if self.cursor.func.layout.entry_block() == Some(self.current_block()) {
            let next = self.new_block();
            self.jump(next, &[]);
            self.switch_to(next);
        }
        let (calling, raised) = (self.current_block(), self.new_block());
        let record = self.handler_record();
        let chain = self.word(HANDLER);
        let words = [
            self.ins().load(I64, TRUSTED, chain, 0),
            self.ins().get_stack_pointer(I64),
            self.ins().get_frame_pointer(I64),
            self.ins().get_exception_handler_address(I64, calling, 0),
        ];
        for (index, word) in words.into_iter().enumerate() {
            self.ins().stack_store(I64, word, record, 8 * index as i32);
        }
        let address = self.ins().stack_addr(I64, record, 0);
        self.ins().store(TRUSTED, address, chain, 0);

        let exception = self.cursor.func.dfg.append_block_param(raised, I64);
        let (call, values) = self.try_call(target, arguments, results, Some(raised));
        let returned = self.current_block();
        self.switch_to(raised);
        self.leave_for(handler, smallvec![exception]);
        self.switch_to(returned);
        let enclosing = self.load_from_stack(I64, record, 0);
        self.ins().store(TRUSTED, enclosing, chain, 0);
        (call, values)
    }

    /// Goes on in the block to which the call returns.
    fn try_call(
        &mut self,
        target: Target,
        arguments: &[Value],
        results: &[Type],
        raised: Option<clif::Block>,
    ) -> (Inst, Values) {
        let returned = self.new_block();
        let dfg = &mut self.cursor.func.dfg;
        let values: Values = results
            .iter()
            .map(|&result| dfg.append_block_param(returned, result))
            .collect();
        let normal = BlockCall::new(
            returned,
            (0..values.len() as u32).map(BlockArg::TryCallRet),
            &mut dfg.value_lists,
        );
        let exceptional = raised
            .map(|raised| BlockCall::new(raised, [BlockArg::TryCallExn(0)], &mut dfg.value_lists));
        let signature = match target {
            Target::Known(function) => dfg.ext_funcs[function].signature,
            Target::Computed(signature, _) => signature,
        };
        let table = ExceptionTableData::new(
            signature,
            normal,
            exceptional.map(ExceptionTableItem::Default),
        );
        let table = dfg.exception_tables.push(table);
        let role = self.role(Kind::Compiled, arguments, results.len());
        let call = self.in_role(role, |this| match target {
            Target::Known(function) => this.ins().try_call(function, arguments, table),
            Target::Computed(_, code) => this.ins().try_call_indirect(code, arguments, table),
        });
        self.switch_to(returned);
        (call, values)
    }

    fn role(&self, callee: Kind, arguments: &[Value], result_count: usize) -> Role {
        let dfg = &self.cursor.func.dfg;
        let words = arguments
            .iter()
            .filter(|&&argument| dfg.value_type(argument) != F64)
            .count();
        // Many results come back through memory, whose address is one more argument.
        let arguments = (words + usize::from(result_count > 8)).min(u8::MAX.into()) as u8;
        Role::Call {
            callee,
            arguments,
            is_cold: self.is_cold(),
        }
    }

    fn handler_record(&mut self) -> StackSlot {
        let record = StackSlotData::new(StackSlotKind::ExplicitSlot, 32, 3);
        *self
            .handler_record
            .get_or_insert_with(|| self.cursor.func.create_sized_stack_slot(record))
    }

    pub(super) fn tail_call(&mut self, callee: Callee, arguments: &[Operand]) {
        let arguments = self.operands(arguments);
        let results = &self.function.results;
        let target = self.target(
            callee,
            &arguments,
            results.iter().map(|&class| type_of(class)),
        );
        let role = self.role(Kind::Compiled, &arguments, results.len());
        self.in_role(role, |this| match target {
            Target::Known(function) => this.ins().return_call(function, &arguments),
            Target::Computed(signature, code) => {
                this.ins().return_call_indirect(signature, code, &arguments)
            }
        });
    }

    fn target(
        &mut self,
        callee: Callee,
        arguments: &[Value],
        results: impl Iterator<Item = Type>,
    ) -> Target {
        let signature = self.signature_for(CallConv::Tail, arguments, results);
        let closure = match callee {
            Callee::Direct(function) => {
                return Target::Known(self.import(Symbol::Function(function), signature));
            }
            Callee::Indirect(closure) | Callee::Checked { closure, .. } => self.operand(closure),
        };
        let mut code = self
            .ins()
            .load(I64, TRUSTED, closure, layout::field_offset(0));
        if let Callee::Checked {
            arity, otherwise, ..
        } = callee
        {
            let found = self
                .ins()
                .uload16(I32, TRUSTED, closure, layout::TAG_OFFSET);
            let fits = self.ins().icmp_imm_u(IntCC::Equal, found, i64::from(arity));
            let otherwise = self.address_of(otherwise);
            code = self.ins().select(fits, code, otherwise);
        }
        Target::Computed(self.cursor.func.import_signature(signature), code)
    }

    pub(super) fn address_of(&mut self, function: FunctionId) -> Value {
        // A reference of its own, so that Cranelift does not keep one address alive across calls.
        let reference = self.declare(Symbol::Function(function), Signature::new(CallConv::Tail));
        self.ins().func_addr(I64, reference)
    }

    pub(super) fn call_external(&mut self, id: ExternalId, operands: &[Operand]) -> Value {
        let external = &self.unit.program.tables.externals[id];
        let mut arguments = Values::new();
        for (&c_type, &operand) in external.parameters.iter().zip(operands) {
            arguments.push(match c_type {
                CType::Unit => continue,
                CType::Int | CType::Bool => self.number(operand),
                CType::Int32 | CType::Int64 | CType::Float | CType::Word => self.operand(operand),
                CType::Bytes => {
                    let bytes = self.operand(operand);
                    self.ins()
                        .iadd_imm_s(bytes, i64::from(layout::field_offset(0)))
                }
            });
        }
        let result = match external.result {
            CType::Unit => None,
            CType::Float => Some(F64),
            CType::Int32 | CType::Bool => Some(I32),
            CType::Int | CType::Int64 | CType::Bytes | CType::Word => Some(I64),
        };
        let Some(&result) = self
            .call_c(Symbol::External(id), &arguments, result)
            .first()
        else {
            return self.word(0);
        };
        match external.result {
            CType::Int => self.ins().ishl_imm_u(result, 1),
            CType::Int32 => self.ins().sextend(I64, result),
            CType::Bool => {
                let is_true = self.ins().icmp_imm_s(IntCC::NotEqual, result, 0);
                self.boolean(is_true)
            }
            CType::Bytes => self.allocate_in_runtime(Runtime::BytesOfText, &[result]),
            CType::Int64 | CType::Float | CType::Word | CType::Unit => result,
        }
    }

    /// Of a C function that gives `result_count` words.
    pub(super) fn call_runtime(
        &mut self,
        function: Runtime,
        arguments: &[Value],
        result_count: usize,
    ) -> Values {
        self.call_c(
            Symbol::Runtime(function),
            arguments,
            std::iter::repeat_n(I64, result_count),
        )
    }

    /// C never collects, so pointers may stay in registers. If the stack is nearly full, the probe
    /// overflows here, where an exception can be raised.
    fn call_c(
        &mut self,
        symbol: Symbol,
        arguments: &[Value],
        results: impl IntoIterator<Item = Type>,
    ) -> Values {
        self.commit_allocation();
        let top = self.ins().get_stack_pointer(I64);
        self.ins().load(I64, MemFlagsData::new(), top, -C_STACK);
        let call = self.call_symbol(CallConv::SystemV, symbol, arguments, results);
        self.results_of(call)
    }

    /// Of a stub that preserves every register.
    pub(super) fn call_stub(&mut self, stub: Runtime, arguments: &[Value]) -> Inst {
        self.call_symbol(CallConv::PreserveAll, Symbol::Runtime(stub), arguments, [])
    }

    pub(super) fn call_without_return(&mut self, function: Runtime, argument: Value) {
        if function == Runtime::Exit {
            self.call_runtime(function, &[argument], 0);
        } else {
            self.call_stub(function, &[argument]);
        }
        self.unreachable();
    }

    fn call_symbol(
        &mut self,
        convention: CallConv,
        symbol: Symbol,
        arguments: &[Value],
        results: impl IntoIterator<Item = Type>,
    ) -> Inst {
        let function = self.import(symbol, self.signature_for(convention, arguments, results));
        let kind = match symbol {
            _ if convention == CallConv::SystemV => Kind::C,
            Symbol::Runtime(Runtime::Raise | Runtime::Restart) => Kind::Raise,
            Symbol::Runtime(Runtime::Remember) => Kind::Leaf,
            _ => Kind::Stub,
        };
        let role = self.role(kind, arguments, 0);
        self.in_role(role, |this| this.ins().call(function, arguments))
    }

    fn results_of(&self, call: Inst) -> Values {
        Values::from_slice(self.cursor.func.dfg.inst_results(call))
    }

    fn signature_for(
        &self,
        convention: CallConv,
        arguments: &[Value],
        results: impl IntoIterator<Item = Type>,
    ) -> Signature {
        signature(
            convention,
            arguments
                .iter()
                .map(|&argument| self.cursor.func.dfg.value_type(argument)),
            results,
        )
    }

    fn import(&mut self, symbol: Symbol, signature: Signature) -> FuncRef {
        let key = (symbol, signature);
        if let Some(&known) = self.callees.get(&key) {
            return known;
        }
        let reference = self.declare(symbol, key.1.clone());
        self.callees.insert(key, reference);
        reference
    }

    fn declare(&mut self, symbol: Symbol, signature: Signature) -> FuncRef {
        let code = &mut *self.cursor.func;
        let name = ExternalName::User(code.declare_imported_user_function(symbol.encode()));
        let signature = code.import_signature(signature);
        code.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        })
    }
}
