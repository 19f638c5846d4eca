//! DWARF for `-g`: a line table and the names of functions. A debugger finds the frames by their
//! frame pointers. The library has no sources on disk, so it is left out and stepped over.

use cranelift_codegen::gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, RelocateWriter,
    Relocation, Sections,
};
use cranelift_codegen::gimli::{self, Encoding, Format, LineEncoding, LittleEndian, constants};
use lfc_source::{Location, Span};
use rustc_hash::FxHashMap;

use crate::machine_code::MachineCode;
use crate::translate::Unit;

/// The only symbol that its relocations name is the start of the code.
#[derive(Clone)]
pub struct Section {
    pub bytes: EndianVec<LittleEndian>,
    pub relocations: Vec<Relocation>,
}

/// Takes the functions with their offsets.
pub fn sections(
    unit: &Unit<'_>,
    functions: &[MachineCode],
    offsets: &[u64],
    code_size: u64,
) -> Sections<Section> {
    let encoding = Encoding {
        format: Format::Dwarf32,
        version: 4,
        address_size: 8,
    };
    let string = |text: &str| text.replace('\0', "").into_bytes();
    let line_string =
        |text: &str| LineString::String(string(if text.is_empty() { "?" } else { text }));
    let address = |offset: u64| Address::Symbol {
        symbol: 0,
        addend: offset as i64,
    };
    let folder = std::env::current_dir().map_or(".".to_owned(), |folder| {
        folder.to_string_lossy().into_owned()
    });
    let main = unit
        .sources
        .files()
        .map(|(_, file)| file.name())
        .find(|name| !is_library(name))
        .unwrap_or("");

    let mut dwarf = DwarfUnit::new(encoding);
    let mut lines = LineProgram::new(
        encoding,
        LineEncoding::default(),
        line_string(&folder),
        None,
        line_string(main),
        None,
    );
    let mut files = FxHashMap::default();
    let root = dwarf.unit.root();
    for ((code, &offset), function) in functions
        .iter()
        .zip(offsets)
        .zip(unit.program.functions.values())
    {
        let origins = [(0, function.span)]
            .into_iter()
            .chain(code.origins.iter().map(|(run, span)| (run.start, *span)));
        let mut rows: Vec<_> = origins
            .filter_map(|(start, span)| Some((start, user_location(unit, span)?)))
            .collect();
        let Some(first) = rows.first_mut() else {
            continue;
        };
        first.0 = 0;
        // A debugger takes the second row for the end of the prologue, even if it repeats the first.
        let mut index = 0;
        rows.dedup_by(|next, kept| {
            index += 1;
            index > 1 && (next.1.line, next.1.file_name) == (kept.1.line, kept.1.file_name)
        });
        lines.begin_sequence(Some(address(offset)));
        for (start, location) in rows {
            let add = || {
                lines.add_file(
                    line_string(location.file_name),
                    lines.default_directory(),
                    None,
                )
            };
            let file = *files.entry(location.file_name).or_insert_with(add);
            lines.row().file = file;
            lines.row().address_offset = start.into();
            lines.row().line = location.line.into();
            lines.generate_row();
        }
        lines.end_sequence(code.bytes.len() as u64);

        let entry = dwarf.unit.add(root, constants::DW_TAG_subprogram);
        let entry = dwarf.unit.get_mut(entry);
        entry.set(
            constants::DW_AT_name,
            AttributeValue::String(string(function.name.as_str())),
        );
        entry.set(
            constants::DW_AT_low_pc,
            AttributeValue::Address(address(offset)),
        );
        entry.set(
            constants::DW_AT_high_pc,
            AttributeValue::Udata(code.bytes.len() as u64),
        );
    }
    dwarf.unit.line_program = lines;
    let root = dwarf.unit.get_mut(root);
    root.set(
        constants::DW_AT_producer,
        AttributeValue::String(string("lfc")),
    );
    root.set(constants::DW_AT_name, AttributeValue::String(string(main)));
    root.set(
        constants::DW_AT_comp_dir,
        AttributeValue::String(string(&folder)),
    );
    root.set(constants::DW_AT_low_pc, AttributeValue::Address(address(0)));
    root.set(constants::DW_AT_high_pc, AttributeValue::Udata(code_size));

    let mut sections = Sections::new(Section {
        bytes: EndianVec::new(LittleEndian),
        relocations: Vec::new(),
    });
    let written: gimli::write::Result<()> = dwarf.write(&mut sections);
    written.expect("the debugging information is well formed");
    sections
}

/// None for the library's code, and for code that the compiler made up.
pub fn user_location<'a>(unit: &Unit<'a>, span: Span) -> Option<Location<'a>> {
    (!span.is_none())
        .then(|| unit.sources.locate(span))
        .filter(|location| !is_library(location.file_name))
}

fn is_library(file_name: &str) -> bool {
    file_name.starts_with('<')
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}
