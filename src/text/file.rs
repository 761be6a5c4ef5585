//! Reading and writing whole files.

use crate::error::{Error, Locate, Result};
use crate::limits;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::{Path, PathBuf};

fn failed(action: &str, path: &Path, cause: &std::io::Error) -> Error {
    error!(Input, "cannot {action}: {cause}").in_file(path)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
/// Every line then ends in a line feed.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let guess: &Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, encoding, damaged) = guess.decode(bytes);
    require!(!damaged && !text.contains('\0'), Input, "this is not {} text; save it as UTF-8", encoding.name());
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| failed("read it", path, &cause);
    let within_limit = |size| limits::at_most(size, limits::FILE_BYTES, "the size of the file in bytes").in_file(path);
    let file = std::fs::File::open(path).map_err(unreadable)?;
    within_limit(file.metadata().map_err(unreadable)?.len() as usize)?;
    let mut bytes = Vec::new();
    // A pipe has no length, so the read itself is limited too.
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    within_limit(bytes.len()).map(|()| bytes)
}

/// Reads a text file and parses it. Every error names the file.
pub fn load<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    decode(&read_bytes(path)?).and_then(|text| parse(&text)).in_file(path)
}

/// The files with this extension in a folder and below it, in order. Links to folders are not followed.
pub fn files_under(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let unreadable = |cause| failed("list it", folder, &cause);
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let path = entry.path();
        if entry.file_type().map_err(unreadable)?.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Writes a file whole or not at all, and creates its folder.
#[cfg(feature = "full")]
pub fn write_atomically(path: &Path, text: &str) -> Result<()> {
    use std::io::Write;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let write = || -> std::io::Result<()> {
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| failed("write it", path, &cause))
}
