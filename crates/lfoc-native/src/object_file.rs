//! The ELF object: the code, the image of the static data, and `lfc_program`, which tells the
//! runtime where everything is.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::gimli::write::RelocationTarget;
use cranelift_entity::EntityRef;
use cranelift_object::object::write::{
    self, Object, SectionId, StandardSection, SymbolId, SymbolSection,
};
use cranelift_object::object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind,
    SymbolScope, elf,
};
use lfoc_cps::ir::FunctionId;
use rustc_hash::FxHashMap;

use crate::frames::{self, FrameTable};
use crate::machine_code::MachineCode;
use crate::symbols::Symbol;
use crate::translate::Unit;
use crate::{Target, dwarf};

pub fn write(unit: &Unit<'_>, functions: &[MachineCode]) -> Vec<u8> {
    let architecture = match unit.options.target {
        Target::X86_64 => Architecture::X86_64,
        Target::Aarch64 => Architecture::Aarch64,
    };
    let mut object = Object::new(BinaryFormat::Elf, architecture, Endianness::Little);
    object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
    let mut writer = Writer {
        unit,
        text: object.section_id(StandardSection::Text),
        data: object.section_id(StandardSection::Data),
        object,
        offsets: Vec::new(),
        imports: FxHashMap::default(),
    };
    writer.add_code(functions);
    writer.add_program(functions);
    if unit.options.debug_info {
        writer.add_dwarf(functions);
    }
    writer.object.write().expect("the object is well formed")
}

struct Writer<'a> {
    unit: &'a Unit<'a>,
    object: Object<'static>,
    text: SectionId,
    data: SectionId,
    /// Of each function in `text`.
    offsets: Vec<u64>,
    imports: FxHashMap<&'static str, SymbolId>,
}

/// A word of `lfc_program`.
enum Word {
    Number(u64),
    Address(SectionId, u64),
}

impl Writer<'_> {
    fn add_code(&mut self, functions: &[MachineCode]) {
        for (code, function) in functions.iter().zip(self.unit.program.functions.values()) {
            let offset =
                self.object
                    .append_section_data(self.text, &code.bytes, code.alignment.into());
            self.offsets.push(offset);
            let name = function.name.as_str().replace('\0', "");
            self.define(
                &name,
                SymbolScope::Compilation,
                self.text,
                offset,
                code.bytes.len(),
            );
        }
        for (index, code) in functions.iter().enumerate() {
            for relocation in &code.relocations {
                let (symbol, start) = match relocation.target {
                    Symbol::Function(id) => {
                        (self.object.section_symbol(self.text), self.offset_of(id))
                    }
                    imported => (self.import(imported.name(self.unit.program)), 0),
                };
                let offset = self.offsets[index] + u64::from(relocation.offset);
                self.relocate(
                    self.text,
                    offset,
                    relocation.kind,
                    symbol,
                    start as i64 + relocation.addend,
                );
            }
        }
    }

    fn add_program(&mut self, functions: &[MachineCode]) {
        let data = self.unit.data;
        let image = self.add_data(data.words.iter().flat_map(|word| word.to_le_bytes()));
        for &(index, function) in &data.code_pointers {
            self.point(
                image + 8 * index as u64,
                self.text,
                self.offset_of(function),
            );
        }

        let safepoints: Vec<_> = (functions.iter().zip(&self.offsets))
            .flat_map(|(code, &offset)| {
                code.safepoints
                    .iter()
                    .map(move |safepoint| (offset as u32, safepoint))
            })
            .collect();
        let frames = FrameTable::new(&safepoints);
        let call_sites = self.add_data(
            frames
                .call_sites
                .iter()
                .flatten()
                .flat_map(|word| word.to_le_bytes()),
        );
        let root_lists =
            self.add_data(frames.root_lists.iter().flat_map(|word| word.to_le_bytes()));

        let (places, texts) = frames::places(self.unit, functions, &self.offsets);
        let places = self.add_data(places.iter().flatten().flat_map(|word| word.to_le_bytes()));
        let place_texts = self.add_data(texts.bytes());

        let words = [
            Word::Address(self.text, self.offset_of(self.unit.program.entry)),
            Word::Address(self.text, 0),
            Word::Address(
                self.text,
                self.object.section(self.text).data().len() as u64,
            ),
            Word::Address(self.data, call_sites),
            Word::Number(frames.bits.into()),
            Word::Address(self.data, root_lists),
            Word::Address(self.data, image),
            Word::Number(8 * data.words.len() as u64),
            Word::Number(data.mutable.start as u64),
            Word::Number(data.watched_end as u64),
            Word::Number(data.mutable.end as u64),
            Word::Address(self.data, places),
            Word::Address(self.data, place_texts),
        ];
        let start = self.add_data(words.iter().flat_map(|word| match word {
            Word::Number(number) => number.to_le_bytes(),
            Word::Address(..) => [0; 8],
        }));
        for (index, word) in words.iter().enumerate() {
            if let &Word::Address(section, offset) = word {
                self.point(start + 8 * index as u64, section, offset);
            }
        }
        self.define(
            "lfc_program",
            SymbolScope::Linkage,
            self.data,
            start,
            8 * words.len(),
        );
    }

    fn add_dwarf(&mut self, functions: &[MachineCode]) {
        let code_size = self.object.section(self.text).data().len() as u64;
        let sections = dwarf::sections(self.unit, functions, &self.offsets, code_size);
        let mut added = Vec::new();
        let Ok(()) = sections.for_each(|name, section| {
            if !section.bytes.slice().is_empty() {
                let id =
                    self.object
                        .add_section(Vec::new(), name.name().into(), SectionKind::Debug);
                self.object
                    .append_section_data(id, section.bytes.slice(), 1);
                added.push((name, id, section));
            }
            Ok::<(), std::convert::Infallible>(())
        });
        for &(_, id, section) in &added {
            for relocation in &section.relocations {
                let target = added
                    .iter()
                    .find(|(name, ..)| relocation.target == RelocationTarget::Section(*name));
                let symbol = self
                    .object
                    .section_symbol(target.map_or(self.text, |target| target.1));
                let kind = if relocation.size == 4 {
                    Reloc::Abs4
                } else {
                    Reloc::Abs8
                };
                self.relocate(
                    id,
                    relocation.offset as u64,
                    kind,
                    symbol,
                    relocation.addend,
                );
            }
        }
    }

    fn offset_of(&self, function: FunctionId) -> u64 {
        self.offsets[function.index()]
    }

    fn add_data(&mut self, bytes: impl Iterator<Item = u8>) -> u64 {
        self.object
            .append_section_data(self.data, &bytes.collect::<Vec<u8>>(), 8)
    }

    /// Makes the word of data at `offset` the address of a place in a section.
    fn point(&mut self, offset: u64, section: SectionId, target: u64) {
        let symbol = self.object.section_symbol(section);
        self.relocate(self.data, offset, Reloc::Abs8, symbol, target as i64);
    }

    fn define(
        &mut self,
        name: &str,
        scope: SymbolScope,
        section: SectionId,
        value: u64,
        size: usize,
    ) {
        self.object.add_symbol(write::Symbol {
            name: name.into(),
            value,
            size: size as u64,
            kind: if section == self.text {
                SymbolKind::Text
            } else {
                SymbolKind::Data
            },
            scope,
            weak: false,
            section: SymbolSection::Section(section),
            flags: SymbolFlags::None,
        });
    }

    fn import(&mut self, name: &'static str) -> SymbolId {
        *self.imports.entry(name).or_insert_with(|| {
            self.object.add_symbol(write::Symbol {
                name: name.replace('\0', "").into(),
                value: 0,
                size: 0,
                kind: SymbolKind::Text,
                scope: SymbolScope::Dynamic,
                weak: false,
                section: SymbolSection::Undefined,
                flags: SymbolFlags::None,
            })
        })
    }

    fn relocate(
        &mut self,
        section: SectionId,
        offset: u64,
        kind: Reloc,
        symbol: SymbolId,
        addend: i64,
    ) {
        let r_type = match (kind, self.unit.options.target) {
            (Reloc::Abs4, Target::X86_64) => elf::R_X86_64_32,
            (Reloc::Abs4, Target::Aarch64) => elf::R_AARCH64_ABS32,
            (Reloc::Abs8, Target::X86_64) => elf::R_X86_64_64,
            (Reloc::Abs8, Target::Aarch64) => elf::R_AARCH64_ABS64,
            (Reloc::X86PCRel4, _) => elf::R_X86_64_PC32,
            (Reloc::X86CallPCRel4, _) => elf::R_X86_64_PLT32,
            (Reloc::Arm64Call, _) => elf::R_AARCH64_CALL26,
            (Reloc::Aarch64AdrPrelPgHi21, _) => elf::R_AARCH64_ADR_PREL_PG_HI21,
            (Reloc::Aarch64AddAbsLo12Nc, _) => elf::R_AARCH64_ADD_ABS_LO12_NC,
            _ => panic!("unexpected relocation {kind}"),
        };
        let flags = RelocationFlags::Elf { r_type };
        let relocation = write::Relocation {
            offset,
            symbol,
            addend,
            flags,
        };
        self.object
            .add_relocation(section, relocation)
            .expect("ELF takes any explicit relocation");
    }
}
