//! The published schemas are those of the types.

use std::{env, fs};

#[test]
fn the_published_schemas_are_current() {
    for (name, schema) in [
        ("scenario", leeway::schema::scenario()),
        ("plan", leeway::schema::plan()),
    ] {
        let path = format!("{}/schemas/{name}.schema.json", env!("CARGO_MANIFEST_DIR"));
        if env::var_os("UPDATE_SCHEMAS").is_some() {
            fs::write(&path, format!("{schema:#}\n")).unwrap();
        }
        let published: serde_json::Value =
            serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        assert!(
            published == schema,
            "{path} is stale: run this test with UPDATE_SCHEMAS=1"
        );
    }
}
