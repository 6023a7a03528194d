//! Images, as shades of grey.

use std::io::Cursor;

use super::{grid, netpbm};
use crate::Error;

const PNG: &[u8] = b"\x89PNG";
/// Formats that are named when they are refused, by their first bytes.
const UNREAD: [(&[u8], &str); 7] = [
    (b"\xff\xd8\xff", "JPEG"),
    (b"GIF8", "GIF"),
    (b"BM", "BMP"),
    (b"II*\0", "TIFF"),
    (b"MM\0*", "TIFF"),
    (b"RIFF", "WebP"),
    (b"%PDF", "PDF"),
];

pub(super) struct Image {
    pub width: usize,
    /// Row by row from the top.
    pub pixels: Vec<Pixel>,
}

#[derive(Clone, Copy)]
pub(super) struct Pixel {
    /// 0 is black.
    pub grey: u8,
    /// 0 is transparent.
    pub alpha: u8,
}

impl Pixel {
    /// From grey or red, green and blue, and perhaps alpha. Colours count by their luma.
    pub fn new(channels: &[u8]) -> Self {
        let (colour, alpha) = match channels {
            [_, alpha] | [_, _, _, alpha] => (&channels[..channels.len() - 1], *alpha),
            _ => (channels, u8::MAX),
        };
        let grey = match *colour {
            [r, g, b] => {
                let luma = 299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b);
                ((luma + 500) / 1000) as u8
            }
            _ => colour[0],
        };
        Self { grey, alpha }
    }
}

pub(super) fn is_image(bytes: &[u8]) -> bool {
    bytes.starts_with(PNG) || netpbm::is_netpbm(bytes) || unread(bytes).is_some()
}

fn unread(bytes: &[u8]) -> Option<&'static str> {
    let found = UNREAD.iter().find(|(mark, _)| bytes.starts_with(mark));
    found.map(|&(_, name)| name)
}

pub(super) fn read(bytes: &[u8]) -> Result<Image, Error> {
    if bytes.starts_with(PNG) {
        return read_png(bytes);
    }
    if netpbm::is_netpbm(bytes) {
        return netpbm::read(bytes);
    }
    Err(match unread(bytes) {
        Some(name) => Error::new("", format!("{name} is not read"), "Save it as PNG."),
        None => Error::new("", "this is not an image", "Give a PNG or PGM file."),
    })
}

pub(super) fn damaged(what: impl std::fmt::Display) -> Error {
    let message = format!("the image is damaged or cut off: {what}");
    Error::new("", message, "Save or copy it again.")
}

fn read_png(bytes: &[u8]) -> Result<Image, Error> {
    let damaged = |error: png::DecodingError| damaged(error.to_string().trim_end_matches('.'));
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    grid::check_size(width as usize, height as usize)?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    let pixels = samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
    Ok(Image {
        width: frame.width as usize,
        pixels: pixels.map(Pixel::new).collect(),
    })
}
