//! Images in the forms that programs save them in, as floor plans.

use leeway::Scenario;
use leeway::import::Refusal;
use png::{BitDepth, ColorType};

use crate::{assert_refused, import, import_with, picture};

fn floor_plan(bytes: &[u8]) -> Result<Scenario, Refusal> {
    import_with(&[("plan", bytes)], |it| it.scale = Some(1.0))
}

/// An image of two rows. A palette has white, black, and transparent black.
pub fn png(width: u32, colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, 2);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == ColorType::Indexed {
        encoder.set_palette(&[255, 255, 255, 0, 0, 0, 0, 0, 0][..]);
        encoder.set_trns(&[255, 255, 0][..]);
    }
    encoder
        .write_header()
        .unwrap()
        .write_image_data(samples)
        .unwrap();
    bytes
}

#[test]
fn every_form_of_one_picture_gives_the_same_floor() {
    use {BitDepth::*, ColorType::*};
    let colours = [0, 0, 255, 255, 255, 200, 255, 255, 255, 255, 255, 255];
    for (i, bytes) in [
        b"P5 2 2 255\n\x0a\xff\xff\xff".to_vec(),
        b"P5\r\n# made on Windows\r\n2 2\r\n255\r\n\x00\xff\xff\xff".to_vec(),
        b"P5 2#width\n#\n2 65535\n\x00\xff\xff\x00\xff\xff\xff\xff".to_vec(),
        b"P5 2 2 1\n\x00\x01\x01\x01\n".to_vec(),
        b"\xef\xbb\xbfP2\n2 2\n1000\n500 999 # top\n1000\t900".to_vec(),
        b"P2 2 2 255 205 206 254 255".to_vec(),
        b"P1 2 2 10\n0 0".to_vec(),
        b"P4 2 2\n\x9f\x3f".to_vec(),
        b"P3 2 2 9  9 0 0  9 9 9  9 9 9  9 9 9".to_vec(),
        [&b"P6 2 2 255\n"[..], &colours].concat(),
        png(2, Grayscale, One, &[0x40, 0xc0]),
        png(2, Grayscale, Eight, &[0, 255, 255, 255]),
        png(2, Grayscale, Sixteen, &[0, 255, 255, 0, 255, 255, 255, 255]),
        png(2, GrayscaleAlpha, Eight, &[0, 128, 0, 0, 0, 20, 255, 255]),
        png(2, Rgb, Eight, &colours),
        png(
            2,
            Rgba,
            Eight,
            &[[255, 0, 0, 255], [0; 4], [255; 4], [255; 4]].concat(),
        ),
        png(2, Indexed, Two, &[0b0110_0000, 0b0010_0000]),
    ]
    .iter()
    .enumerate()
    {
        assert_eq!(picture(&floor_plan(bytes).unwrap()), "#./..", "form {i}");
    }
}

#[test]
fn wrong_and_oversized_images_are_refused_by_their_headers() {
    let mut huge = Vec::new();
    drop(png::Encoder::new(&mut huge, 100_000, 100_000).write_header());
    let whole = png(2, ColorType::Grayscale, BitDepth::Eight, &[0; 4]);
    for (bytes, words) in [
        (&huge[..], "100000 × 100000 cells is too large"),
        (&whole[..45], "cut off"),
        (&whole, "no cell of the map is free"),
        (b"P5 9000 9000 255\n", "too large"),
        (b"P5 0 2 255\n", "empty"),
        (b"P5 2 2 255\n\xff", "1 of 4 bytes"),
        (b"P2 2 1 0 0 0", "largest value is 0"),
        (b"P2 2 1 9 0 10", "10, above 9"),
        (b"P2 -2 1 9", "width"),
        (b"\xff\xd8\xff\xe0", "JPEG is not read. Save it as PNG"),
        (b"PK\x03\x04\0\0", "no format"),
        (b"", "empty"),
    ] {
        assert_refused(floor_plan(bytes), words);
    }
    let image = [("plan", &b"P1 1 1 0"[..])];
    assert_refused(import(&image), "options.scale: ");
    assert_refused(
        import_with(&image, |it| it.scale = Some(f64::NAN)),
        "out of range",
    );
    assert_refused(import(&[image[0]; 2]), "one map at a time");
    assert_refused(import(&[]), "no file");
}
