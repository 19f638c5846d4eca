//! A function's machine code, disassembled, with labels, callees' names and places in the source.
//!
//! Cranelift's own text is not used, since it shows the code before branches are simplified and
//! says nothing of where an instruction came from.

use std::collections::{BTreeMap, BTreeSet};

use lfc_source::{Listing, Span};
use lfoc_cps::ir::Function;
use yaxpeax_arch::{Decoder, U8Reader};

use crate::Target;
use crate::machine_code::MachineCode;
use crate::translate::Unit;

pub fn listing(unit: &Unit<'_>, function: &Function, code: &MachineCode) -> Listing {
    let instructions = disassemble(unit.options.target, &code.bytes, &code.block_starts);
    let relocation_in = |instruction: &Instruction| {
        let index = code
            .relocations
            .partition_point(|relocation| relocation.offset < instruction.start);
        code.relocations
            .get(index)
            .filter(|relocation| relocation.offset < instruction.end)
    };
    let local = instructions
        .iter()
        .filter(|instruction| relocation_in(instruction).is_none());
    let targets: BTreeSet<u32> = local.filter_map(|instruction| instruction.target).collect();
    let labels: BTreeMap<u32, String> = targets
        .into_iter()
        .zip(1..)
        .map(|(offset, number)| (offset, format!(".L{number}")))
        .collect();

    let mut listing = Listing::new();
    listing.section(function.name.as_str(), function.span);
    listing.line(0, function.span, format_args!("{}:", function.name));
    for instruction in &instructions {
        let run = code.origins.get(
            code.origins
                .partition_point(|(run, _)| run.end <= instruction.start),
        );
        let origin = run
            .filter(|(run, _)| run.start <= instruction.start)
            .map_or(Span::NONE, |run| run.1);
        if let Some(label) = labels.get(&instruction.start) {
            listing.line(0, origin, format_args!("{label}:"));
        }
        let name =
            relocation_in(instruction).map(|relocation| relocation.target.name(unit.program));
        let operand = match (name, instruction.target) {
            (Some(name), Some(_)) => name.to_owned(),
            (Some(name), None) => format!("  ; {name}"),
            (None, Some(target)) => labels[&target].clone(),
            (None, None) => String::new(),
        };
        let (mnemonic, operands) = instruction
            .text
            .split_once(' ')
            .unwrap_or((&instruction.text, ""));
        listing.line(
            1,
            origin,
            format!("{mnemonic:7} {operands}{operand}").trim_end(),
        );
    }
    listing
}

struct Instruction {
    start: u32,
    end: u32,
    /// Without the last operand, if that is `target`.
    text: String,
    target: Option<u32>,
}

/// Constants and jump tables lie among the code, so what nothing can reach is shown as data.
fn disassemble(target: Target, bytes: &[u8], block_starts: &[u32]) -> Vec<Instruction> {
    let mut entries: BTreeSet<u32> = block_starts.iter().copied().collect();
    let mut instructions = Vec::new();
    let (mut start, mut is_reached) = (0, true);
    while (start as usize) < bytes.len() {
        is_reached |= entries.contains(&start);
        let decoded = is_reached.then(|| decode(target, bytes, start)).flatten();
        let instruction = decoded.unwrap_or_else(|| {
            let next_entry = entries
                .range(start + 1..)
                .next()
                .copied()
                .unwrap_or(u32::MAX);
            let end = next_entry.min(start + 8).min(bytes.len() as u32);
            let data: Vec<_> = bytes[start as usize..end as usize]
                .iter()
                .map(|byte| format!("{byte:#04x}"))
                .collect();
            Instruction {
                start,
                end,
                text: format!(".byte {}", data.join(", ")),
                target: None,
            }
        });
        let mnemonic = instruction.text.split(' ').next().unwrap_or_default();
        is_reached = !["jmp", "ret", "ud2", "b", "br", "udf", ".byte"].contains(&mnemonic);
        // An address that is only loaded may be that of data.
        entries.extend(
            instruction
                .target
                .filter(|_| !["adr", "ldr"].contains(&mnemonic)),
        );
        start = instruction.end;
        instructions.push(instruction);
    }
    instructions
}

fn decode(target: Target, bytes: &[u8], start: u32) -> Option<Instruction> {
    let bytes = &bytes[start as usize..];
    match target {
        Target::X86_64 => decode_x86_64(bytes, start),
        Target::Aarch64 => decode_aarch64(bytes, start),
    }
}

fn decode_x86_64(bytes: &[u8], start: u32) -> Option<Instruction> {
    use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, OpKind};
    let decoded = Decoder::with_ip(64, bytes, start.into(), DecoderOptions::NONE).decode();
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_space_after_operand_separator(true);
    options.set_rip_relative_addresses(true);
    options.set_signed_immediate_operands(true);
    let mut text = String::new();
    let target =
        (decoded.op0_kind() == OpKind::NearBranch64).then(|| decoded.near_branch_target() as u32);
    match target {
        Some(_) => formatter.format_mnemonic(&decoded, &mut text),
        None => formatter.format(&decoded, &mut text),
    }
    (!decoded.is_invalid()).then_some(Instruction {
        start,
        end: decoded.next_ip32(),
        text,
        target,
    })
}

fn decode_aarch64(bytes: &[u8], start: u32) -> Option<Instruction> {
    let decoder = yaxpeax_arm::armv8::a64::InstDecoder::default();
    let text = decoder.decode(&mut U8Reader::new(bytes)).ok()?.to_string();
    // A relative operand comes last, as `$+0x10` or `$-0x10`.
    let relative = text.split_once('$').and_then(|(before, distance)| {
        let distance = i32::from_str_radix(&distance.replace("0x", ""), 16).ok()?;
        Some((before.to_owned(), start.checked_add_signed(distance)))
    });
    let (text, target) = relative.unwrap_or((text, None));
    Some(Instruction {
        start,
        end: start + 4,
        text,
        target,
    })
}
