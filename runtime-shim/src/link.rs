//! Turns off, in a program that has been linked, the checks that its sources together prove needless.
//!
//! The sources are those that the objects carry, so they are the ones that were compiled.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSection, ObjectSymbol, SymbolKind};
use rcc_analyzer::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instrument::{PROVED, SITE_FLAGS, SITE_SIZE};
use crate::parcel::{Parcel, SECTION};
use crate::verdicts::{self, Treatments};

type Names = FxHashSet<Vec<u8>>;
/// With whether each is a function.
type Definitions = FxHashMap<Vec<u8>, bool>;

/// Whether a linked file has parcels, which are then taken out of it.
pub fn has_parcels(output: &Path) -> bool {
    let has = |bytes: Vec<u8>| object::File::parse(&*bytes).is_ok_and(|it| it.section_by_name(SECTION).is_some());
    output.is_file() && fs::read(output).is_ok_and(has)
}

/// No source text is left in a program or a library.
pub fn remove_parcels(output: &Path) -> Result<()> {
    let status =
        Command::new("objcopy").arg(format!("--remove-section={SECTION}")).arg(Path::new(".").join(output)).status();
    ensure!(
        status.context("cannot run `objcopy`, which binutils has")?.success(),
        "`objcopy` cannot rewrite `{}`",
        output.display()
    );
    Ok(())
}

/// `inputs` is the linker's list of the files that it read. Gives how many checks are off and how many there are, or why
/// all stay.
pub fn prove(program: &Path, inputs: &Path) -> Result<[usize; 2]> {
    let bytes = fs::read(program)?;
    let file = object::File::parse(&*bytes)?;
    let parcels = file.section_by_name(SECTION).and_then(|it| Parcel::all_in(it.data().ok()?));
    let parcels = parcels.context("an object is from another version of rcc, or has compressed debug information")?;
    let (mut texts, offsets) = assemble(&parcels);
    texts.push(("unseen.c".to_owned(), unseen_code(&file, inputs)?));
    let pool = rcc_workspace::thread_pool(Some(std::num::NonZeroUsize::MIN))?;
    let (treatments, gap) = pool.install(|| verdicts::analyse(texts, Path::new("."), true))?;
    gap.map_or(Ok(()), |it| bail!("some code is not understood ({it})"))?;

    let (mut changed, mut counts) = (bytes.clone(), [0; 2]);
    for (unit, ((sites, parcel), offsets)) in parcels.iter().zip(&offsets).enumerate() {
        // The linker may have dropped a table that no code uses.
        let in_file = |it: object::Section| {
            Some(
                it.file_range()?.0
                    + sites.checked_sub(it.address()).filter(|&at| it.address() != 0 && at < it.size())?,
            )
        };
        let Some(table) = file.sections().find_map(in_file) else { continue };
        for check in &parcel.checks {
            counts[1] += 1;
            if check.accesses.iter().all(|&it| is_proved(&treatments, FileId(unit as u32), offsets, it)) {
                changed[table as usize + check.site * SITE_SIZE + SITE_FLAGS] |= PROVED as u8;
                counts[0] += 1;
            }
        }
    }
    fs::write(program, changed)?;
    Ok(counts)
}

/// Where each piece starts in its preprocessed unit, and in the text that is analysed.
type Offsets = Vec<(u32, u32)>;

/// The analysis knows a struct by where it is written, so each gets a header. Those come after the units.
fn assemble(parcels: &[(u64, Parcel)]) -> (Vec<(String, String)>, Vec<Offsets>) {
    let (mut types, mut texts, mut all) = (FxHashMap::<&str, usize>::default(), Vec::new(), Vec::new());
    for (unit, (_, parcel)) in parcels.iter().enumerate() {
        let (mut text, mut offsets) = (String::new(), Offsets::new());
        for piece in &parcel.pieces {
            offsets.push((piece.start, text.len() as u32));
            let next = types.len();
            match piece.is_type {
                true => text += &format!("#include \"type{}.h\"\n", types.entry(&piece.text).or_insert(next)),
                false => text.extend([&piece.text, "\n"]),
            }
        }
        texts.push((format!("source{unit:06}.c"), text));
        all.push(offsets);
    }
    texts.extend(types.into_iter().map(|(text, number)| (format!("type{number}.h"), format!("{text}\n"))));
    texts.sort();
    (texts, all)
}

fn is_proved(
    treatments: &Treatments,
    file: FileId,
    offsets: &Offsets,
    (start, end, is_write): (u32, u32, bool),
) -> bool {
    let Some(&(old, new)) = offsets[..offsets.partition_point(|it| it.0 <= start)].last() else { return false };
    let span = Span { file, start: start - old + new, end: end - old + new };
    treatments.get(&(span, is_write)).is_some_and(|it| !it.is_checked())
}

/// What stands for the code that the analysis does not see: it hands each function that such code can name to one with no
/// source.
fn unseen_code(program: &object::File, inputs: &Path) -> Result<String> {
    let list = fs::read_to_string(inputs).context("the linker has not listed its inputs")?;
    let (mut defined, mut used) = (Definitions::default(), Names::default());
    // After the rule for the program, each input has an empty one.
    for path in list.lines().filter_map(|it| it.strip_suffix(':')).collect::<FxHashSet<_>>() {
        let unreadable = || format!("`{path}` cannot be read");
        let bytes = fs::read(path).or_else(|_| fs::read(path.replace('\\', ""))).with_context(unreadable)?;
        let mut add = |bytes: &[u8]| add_names(bytes, &mut defined, &mut used).with_context(unreadable);
        match ArchiveFile::parse(&*bytes) {
            Ok(archive) => archive.members().try_for_each(|it| add(it?.data(&*bytes)?))?,
            // It is a linker script.
            Err(_) if !bytes.contains(&0) => {}
            Err(_) => add(&bytes)?,
        }
    }
    ensure!(defined.remove(&b"main"[..]).is_some(), "rcc has not compiled `main`");
    let exported = program.dynamic_symbols().filter(|it| it.is_definition()).filter_map(|it| it.name_bytes().ok());
    let named: BTreeSet<_> =
        used.iter().map(Vec::as_slice).chain(exported).filter(|it| defined.contains_key(*it)).collect();
    let (mut declarations, mut calls) = (String::new(), String::new());
    for bytes in named {
        let name = String::from_utf8_lossy(bytes);
        ensure!(defined[bytes], "code that rcc does not see can use `{name}`");
        declarations += &format!("void {name}();\n");
        calls += &format!("rcc_unseen({name});\n");
    }
    Ok(format!(
        "{declarations}void rcc_unseen(void (*)());\n__attribute__((constructor)) static void start(void) {{ {calls} }}\n"
    ))
}

/// Adds what a checked object defines, or what any other uses.
fn add_names(bytes: &[u8], defined: &mut Definitions, used: &mut Names) -> Result<()> {
    let file = object::File::parse(bytes)?;
    ensure!(
        file.sections().all(|it| !it.name().unwrap_or_default().starts_with(".gnu.lto_")),
        "it is for link-time optimisation"
    );
    let is_checked = file.section_by_name(SECTION).is_some();
    for symbol in file.symbols().filter(|it| file.kind() == ObjectKind::Relocatable && it.is_global()) {
        match (is_checked, symbol.is_undefined()) {
            (true, false) => _ = defined.insert(symbol.name_bytes()?.to_vec(), symbol.kind() == SymbolKind::Text),
            // A definition may be common, or may replace a weak one.
            (false, _) => _ = used.insert(symbol.name_bytes()?.to_vec()),
            (true, true) => {}
        }
    }
    Ok(())
}
