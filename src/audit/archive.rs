//! Reading the arrays of numbers in a NumPy `.npz` archive.

use rawzip::{CompressionMethod, ZipArchive, ZipSliceArchive};

use crate::export::NPZ_VERSION;
use crate::input::check_version;
use crate::{Error, limits};

const SAVE_AGAIN: &str = "Save it with numpy.savez(\"controller.npz\", inputs_0=…, gains_0=…).";

/// Finite numbers, with the last index running fastest.
pub(super) struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

pub(super) struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    entries: Vec<(String, CompressionMethod, rawzip::ZipArchiveEntryWayfinder)>,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let message = format!("this is not an intact NumPy archive: {cause}");
    Error::new("controller", message, SAVE_AGAIN)
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let zip = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let (mut entries, mut directory) = (Vec::new(), zip.entries());
        while let Some(entry) = directory.next_entry().map_err(damaged)? {
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
            let key = name.strip_suffix(".npy").unwrap_or(&name).to_owned();
            entries.push((key, entry.compression_method(), entry.wayfinder()));
        }
        let archive = Self { zip, entries };
        // One that does not give its version as a number has the first.
        if let Ok(Some(array)) = archive.get("version")
            && let [version] = array.values[..]
        {
            check_version("archive", version.ceil() as u64, NPZ_VERSION.into())?;
        }
        Ok(archive)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.0.as_str())
    }

    pub fn get(&self, key: &str) -> Result<Option<Array>, Error> {
        let Some(&(_, method, place)) = self.entries.iter().find(|entry| entry.0 == key) else {
            return Ok(None);
        };
        let entry = self.zip.get_entry(place).map_err(damaged)?;
        let file = match method {
            CompressionMethod::STORE => entry.data().to_vec(),
            _ => {
                miniz_oxide::inflate::decompress_to_vec_with_limit(entry.data(), limits::PLAN_BYTES)
                    .map_err(damaged)?
            }
        };
        if rawzip::crc32(&file) != entry.claim_verifier().crc {
            return Err(damaged(format!("{key} has a wrong checksum")));
        }
        let array = npy(&file).ok_or_else(|| {
            let cure = "Give an array of floats, as from numpy.asarray(values, dtype=float).";
            Error::new(key, "this is not an array of real numbers", cure)
        })?;
        match array.values.iter().all(|it| it.is_finite()) {
            true => Ok(Some(array)),
            false => Err(Error::new(
                key,
                "it holds NaN or infinity",
                "Give finite numbers.",
            )),
        }
    }
}

fn npy(file: &[u8]) -> Option<Array> {
    let (length, rest) = match file.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    let header = str::from_utf8(header).ok()?;
    let field = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());
    let kind = field("descr")?.strip_prefix('\'')?.split_once('\'')?.0;
    let lengths = field("shape")?.strip_prefix('(')?.split_once(')')?.0;
    let lengths = lengths
        .split(',')
        .map(str::trim)
        .filter(|it| !it.is_empty());
    let shape: Vec<usize> = lengths.map(|it| it.parse().ok()).collect::<Option<_>>()?;
    let count = (shape.iter()).try_fold(1_usize, |all, &length| all.checked_mul(length))?;

    let (order, kind) = kind.split_at_checked(1)?;
    let size: usize = kind
        .get(1..)?
        .parse()
        .ok()
        .filter(|it| (1..=8).contains(it))?;
    let number = |bytes: &[u8]| {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match order {
            ">" => bytes.iter().fold(0, append),
            _ => bytes.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * size;
        match (kind.as_bytes()[0], size) {
            (b'f', 8) => Some(f64::from_bits(bits)),
            (b'f', 4) => Some(f32::from_bits(bits as u32).into()),
            (b'i', _) => Some(((bits << unused) as i64 >> unused) as f64),
            (b'u', _) => Some(bits as f64),
            _ => None,
        }
    };
    let data = data.get(..count.checked_mul(size)?)?.chunks_exact(size);
    let mut values: Vec<f64> = data.map(number).collect::<Option<_>>()?;
    if field("fortran_order")?.starts_with("True") {
        let stored = |mut index: usize| {
            shape.iter().rev().fold(0, |place, length| {
                let along = index % length;
                index /= length;
                place * length + along
            })
        };
        values = (0..count).map(|index| values[stored(index)]).collect();
    }
    Some(Array { shape, values })
}
