//! The image of the static data, which the runtime copies to a fixed address. So the address of
//! every constant is known before any code is generated, and only code pointers need the linker.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use lfc_source::{Diagnostic, Span};
use lfoc::formula::ArrayKind;
use lfoc::tables::StringId;
use lfoc::{Literal, Primitive};
use lfoc_cps::ir::{Class, FunctionId, GlobalId, Operand, Operation, Program, Static, StaticId};
use rustc_hash::FxHashMap;

use crate::layout::{self, EMPTY_ARRAY, STATIC, STATIC_CAPACITY, STATIC_START};
use crate::limits::at_most;

const WATCHED_WORDS: usize = 256;

#[derive(Default)]
pub struct StaticData {
    pub words: Vec<i64>,
    /// The indices of the words that hold a function's address.
    pub code_pointers: Vec<(usize, FunctionId)>,
    /// The addresses of the blocks that may come to point into the heap.
    pub mutable: Range<i64>,
    /// The end of the first of those, which every collection scans.
    pub watched_end: i64,
    statics: SecondaryMap<StaticId, i64>,
    strings: SecondaryMap<StringId, i64>,
    floats: FxHashMap<u64, i64>,
    globals: SecondaryMap<GlobalId, i64>,
}

impl StaticData {
    pub fn of(program: &Program) -> Result<StaticData, Diagnostic> {
        let mut data = StaticData::default();
        data.words.resize(index_of(EMPTY_ARRAY), 0);
        data.add_block(layout::array_header(false, 0), 0);

        data.mutable.start = data.end();
        // The exceptions that the runtime knows of.
        data.add_block(layout::array_header(false, 3), 3);
        for id in most_stored_into(program) {
            data.statics[id] = data.add_static(program, &program.statics[id]);
        }
        data.watched_end = data.end();
        data.add_globals(program, true);
        for (id, object) in program
            .statics
            .iter()
            .filter(|(_, object)| is_root(program, object))
        {
            if data.statics[id] == 0 {
                data.statics[id] = data.add_static(program, object);
            }
        }
        data.mutable.end = data.end();
        data.add_globals(program, false);
        for (id, object) in program
            .statics
            .iter()
            .filter(|(_, object)| !is_root(program, object))
        {
            data.statics[id] = data.add_static(program, object);
        }
        data.add_strings(program);
        data.add_floats(program);
        at_most(
            8 * data.words.len(),
            STATIC_CAPACITY,
            "bytes of constants",
            Span::NONE,
        )?;

        for (id, object) in &program.statics {
            let first = index_of(data.statics[id]) + 1;
            for (index, &field) in fields(object).iter().enumerate() {
                data.words[first + index] =
                    data.constant(field).expect("a static mentions no local");
            }
        }
        Ok(data)
    }

    /// The bits of any operand but a local.
    pub fn constant(&self, operand: Operand) -> Option<i64> {
        Some(match operand {
            Operand::Local(_) => return None,
            Operand::Literal(Literal::Int(number)) => layout::tagged(number),
            Operand::Literal(Literal::Int64(bits)) => bits,
            Operand::Literal(Literal::Float(bits)) => bits as i64,
            Operand::Literal(Literal::Bytes(string)) => self.strings[string],
            Operand::Static(id) => self.statics[id],
        })
    }

    /// Whether a store into this block needs no write barrier.
    pub fn is_watched(&self, block: Operand) -> bool {
        matches!(block, Operand::Static(id) if (self.mutable.start..self.watched_end).contains(&self.statics[id]))
    }

    pub fn address_of(&self, global: GlobalId) -> i64 {
        self.globals[global]
    }

    /// Of a literal in the code.
    pub fn address_of_float(&self, bits: u64) -> i64 {
        self.floats[&bits]
    }

    fn end(&self) -> i64 {
        STATIC_START + 8 * self.words.len() as i64
    }

    /// Gives the pointer to a new block of zeros.
    fn add_block(&mut self, header: i64, size: usize) -> i64 {
        let pointer = self.end() + 1;
        self.words.push(header | STATIC);
        self.words.resize(self.words.len() + size, 0);
        pointer
    }

    /// The globals that are roots, or the others, as the elements of one array.
    fn add_globals(&mut self, program: &Program, are_roots: bool) {
        let chosen = || {
            program
                .globals
                .iter()
                .filter(|(_, global)| (global.class == Class::Value) == are_roots)
        };
        let count = chosen().count();
        let array = self.add_block(layout::array_header(!are_roots, count), count);
        for (index, (id, _)) in chosen().enumerate() {
            self.globals[id] = array + i64::from(layout::field_offset(index));
        }
    }

    fn add_static(&mut self, program: &Program, object: &Static) -> i64 {
        match object {
            Static::Block(shape, fields) => self.add_block(
                layout::block_header(&program.tables.formulas, *shape),
                fields.len(),
            ),
            Static::Array(_, elements) if elements.is_empty() => EMPTY_ARRAY + 1,
            Static::Array(kind, elements) => self.add_block(
                layout::array_header(*kind == ArrayKind::Float, elements.len()),
                elements.len(),
            ),
            Static::Box(scalar, bits) => {
                let pointer = self.add_block(layout::box_header(*scalar), 0);
                self.words.push(*bits as i64);
                pointer
            }
            Static::Closure(code) => {
                self.code_pointers
                    .push((self.words.len() + 1, code.function));
                self.add_block(layout::closure_header(*code, 0, 0), 1)
            }
        }
    }

    fn add_floats(&mut self, program: &Program) {
        for operand in operands_in_code(program) {
            if let Operand::Literal(Literal::Float(bits)) = operand
                && !self.floats.contains_key(&bits)
            {
                self.floats.insert(bits, self.end());
                self.words.push(bits as i64);
            }
        }
    }

    /// Only those that the program still mentions.
    fn add_strings(&mut self, program: &Program) {
        for operand in program
            .statics
            .values()
            .flat_map(fields)
            .copied()
            .chain(operands_in_code(program))
        {
            if let Operand::Literal(Literal::Bytes(id)) = operand
                && self.strings[id] == 0
            {
                let bytes = &program.tables.strings[id];
                self.strings[id] = self.add_block(layout::string_header(bytes.len()), 0);
                self.words.extend(words_of_string(bytes));
            }
        }
    }
}

fn operands_in_code(program: &Program) -> impl Iterator<Item = Operand> + '_ {
    let functions = program.functions.values();
    let blocks = functions.flat_map(|function| function.blocks.values());
    blocks.flat_map(|block| {
        let instructions = block.instructions.iter();
        let operands = instructions.flat_map(|instruction| &instruction.operands);
        operands.copied().chain(block.terminator.operands())
    })
}

/// The blocks into which the most instructions store a pointer, as many as are quickly scanned.
fn most_stored_into(program: &Program) -> Vec<StaticId> {
    let mut stores: SecondaryMap<StaticId, usize> = SecondaryMap::new();
    for function in program.functions.values() {
        for instruction in function
            .blocks
            .values()
            .flat_map(|block| &block.instructions)
        {
            if let Operation::Primitive(Primitive::SetField(..)) = instruction.operation
                && let [Operand::Static(id), value @ Operand::Local(_)] = instruction.operands[..]
                && function.class(value) == Class::Value
                && is_root(program, &program.statics[id])
            {
                stores[id] += 1;
            }
        }
    }
    let mut chosen: Vec<StaticId> = stores.keys().filter(|&id| stores[id] > 0).collect();
    chosen.sort_by_key(|&id| std::cmp::Reverse(stores[id]));
    let mut words = 0;
    chosen.retain(|&id| {
        words += 1 + fields(&program.statics[id]).len();
        words <= WATCHED_WORDS
    });
    chosen
}

fn is_root(program: &Program, object: &Static) -> bool {
    matches!(object, Static::Block(shape, _) if program.tables.formulas.has_mutable_field(*shape))
}

/// The words that follow a string's header.
pub fn words_of_string(bytes: &[u8]) -> impl Iterator<Item = i64> + '_ {
    (0..=bytes.len() / 8).map(|index| {
        let part = &bytes[8 * index..bytes.len().min(8 * index + 8)];
        let mut word = [0; 8];
        word[..part.len()].copy_from_slice(part);
        i64::from_le_bytes(word)
    })
}

fn index_of(address: i64) -> usize {
    (address - STATIC_START) as usize / 8
}

fn fields(object: &Static) -> &[Operand] {
    match object {
        Static::Block(_, fields) | Static::Array(_, fields) => fields,
        Static::Box(..) | Static::Closure(_) => &[],
    }
}
