//! Lets a large Java project gain or lose a file with no change to the numbers of the others.
//!
//! Such a project ends in a few empty files. A new file takes the place of one, and a deleted file leaves one behind.
//! Files are then out of order until the vacancies run out, which can only show in which of two equal answers is given.

use rcc_analyzer::{FileId, FileRole, Language, Source};

/// A smaller project is numbered anew in about as long.
const LEAST_BYTES: usize = 2 << 20;
const VACANCIES: usize = 8;

pub(super) fn source(position: usize) -> Source {
    Source { path: format!("<vacancy {position}>.java"), text: String::new(), role: FileRole::Included }
}

/// `files` are in order. There were `places` before, and `old_place` is that of a file which had one.
pub(super) fn seat<T>(
    files: Vec<(T, Source)>,
    places: usize,
    old_place: impl Fn(&T) -> Option<FileId>,
) -> Vec<Option<(T, Source)>> {
    let is_java = |it: &&(T, Source)| Language::of(&it.1.path) == Language::Java;
    if files.iter().filter(is_java).map(|it| it.1.text.len()).sum::<usize>() < LEAST_BYTES {
        return files.into_iter().map(Some).collect();
    }
    let old: Vec<Option<FileId>> = files.iter().map(|it| old_place(&it.0)).collect();
    if files.len() > places || old.iter().filter(|it| it.is_none()).count() > VACANCIES {
        return files.into_iter().map(Some).chain((0..VACANCIES).map(|_| None)).collect();
    }
    let (mut seated, mut new): (Vec<_>, _) = ((0..places).map(|_| None).collect(), Vec::new());
    for (file, place) in files.into_iter().zip(old) {
        match place.filter(|it| seated[it.0 as usize].is_none()) {
            Some(place) => seated[place.0 as usize] = Some(file),
            None => new.push(file),
        }
    }
    seated.iter_mut().rev().filter(|it| it.is_none()).for_each(|it| *it = new.pop());
    seated
}
