//! PGM images, and their kin PBM and PPM, as text or as bytes.

use super::grid;
use super::image::{Image, Pixel, damaged};
use crate::Error;

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

pub(super) fn is_netpbm(bytes: &[u8]) -> bool {
    matches!(without_mark(bytes), [b'P', b'1'..=b'6', next, ..] if is_gap(*next))
}

fn is_gap(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b'#'
}

/// Reads bytes for which [`is_netpbm`] holds.
pub(super) fn read(bytes: &[u8]) -> Result<Image, Error> {
    let (magic, rest) = without_mark(bytes).split_at(2);
    let kind = magic[1] - b'0';
    let mut text = Words(rest);
    let (width, height) = (text.number("width")?, text.number("height")?);
    grid::check_size(width, height)?;
    let white = match kind {
        1 | 4 => 1,
        _ => text.number("largest value")?,
    };
    if !(1..=0xffff).contains(&white) {
        return Err(damaged(format_args!("its largest value is {white}")));
    }
    let channels = if kind.is_multiple_of(3) { 3 } else { 1 };
    let sample_bytes = if white > 0xff { 2 } else { 1 };
    let raster = match kind {
        4 => text.raster(width.div_ceil(8) * height)?,
        5 | 6 => text.raster(width * height * channels * sample_bytes)?,
        _ => &[],
    };
    let mut sample = |i: usize| match kind {
        1 => text.bit().map(|bit| 1 - bit),
        2 | 3 => text.number("next pixel"),
        4 => {
            let byte = raster[i / width * width.div_ceil(8) + i % width / 8];
            Ok(usize::from(byte & (0x80 >> (i % width % 8)) == 0))
        }
        _ if sample_bytes == 1 => Ok(raster[i].into()),
        _ => Ok(u16::from_be_bytes([raster[2 * i], raster[2 * i + 1]]).into()),
    };
    let mut pixels = Vec::new();
    for pixel in 0..width * height {
        let mut colour = [0; 3];
        for (k, channel) in colour[..channels].iter_mut().enumerate() {
            let value = sample(pixel * channels + k)?;
            if value > white {
                return Err(damaged(format_args!("a pixel is {value}, above {white}")));
            }
            *channel = ((value * 255 + white / 2) / white) as u8;
        }
        pixels.push(Pixel::new(&colour[..channels]));
    }
    Ok(Image { width, pixels })
}

/// The text that is still to be read.
struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    fn take_while(&mut self, holds: impl Fn(u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().take_while(|&&byte| holds(byte)).count();
        let taken;
        (taken, self.0) = self.0.split_at(length);
        taken
    }

    fn skip_comment(&mut self) {
        if self.0.starts_with(b"#") {
            self.take_while(|byte| !matches!(byte, b'\n' | b'\r'));
        }
    }

    fn skip_gaps(&mut self) {
        while self.0.first().is_some_and(|&byte| is_gap(byte)) {
            self.skip_comment();
            self.0 = self.0.trim_ascii_start();
        }
    }

    fn number(&mut self, what: &str) -> Result<usize, Error> {
        self.skip_gaps();
        let word = str::from_utf8(self.take_while(|byte| !is_gap(byte)));
        let number = word.ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| damaged(format_args!("its {what} is missing or not a whole number")))
    }

    fn bit(&mut self) -> Result<usize, Error> {
        self.skip_gaps();
        let [digit @ (b'0' | b'1'), rest @ ..] = self.0 else {
            return Err(damaged("its next pixel is missing or not 0 or 1"));
        };
        self.0 = rest;
        Ok(usize::from(digit - b'0'))
    }

    /// The pixels' bytes, which follow one line end.
    fn raster(&mut self, length: usize) -> Result<&'a [u8], Error> {
        self.skip_comment();
        let line_end = 1 + usize::from(self.0.starts_with(b"\r\n") && self.0.len() > length + 1);
        let found = self.0.len().saturating_sub(line_end);
        (self.0.get(line_end..line_end + length))
            .ok_or_else(|| damaged(format_args!("it has {found} of {length} bytes of pixels")))
    }
}
