//! A problem's bounds and obstacles.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Error;
use crate::import::shapes::{polygon, rectangle, tidy};
use crate::input::unknown_name;

#[derive(Deserialize, JsonSchema)]
pub(super) struct Environment {
    /// The bounds of a robot's centre.
    min: Vec<f64>,
    max: Vec<f64>,
    #[serde(default)]
    obstacles: Vec<Shape>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Shape {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    center: Vec<f64>,
    #[serde(default)]
    size: Vec<f64>,
    octomap_file: Option<String>,
    /// The same map as a mesh, for viewers.
    #[serde(rename = "octomap_stl")]
    _mesh: Option<String>,
}

fn check(path: &str, numbers: &[f64], count: usize, cure: &str) -> Result<(), Error> {
    if numbers.len() != count {
        let message = format!("the list has {} entries, not {count}", numbers.len());
        return Err(Error::new(path, message, cure));
    }
    match numbers.iter().all(|it| it.abs() <= 1e9) {
        true => Ok(()),
        false => Err(Error::new(
            path,
            "a value is out of range",
            "Give at most 1e9 m.",
        )),
    }
}

const AS_MIN: &str = "Give as many as \"min\" has.";

impl Environment {
    /// Low and high in x and y, and in space z too.
    pub fn bounds(&self) -> Result<Vec<[f64; 2]>, Error> {
        let axes = self.min.len().clamp(2, 3);
        check(
            "environment.min",
            &self.min,
            axes,
            "Give x and y, or x, y and z.",
        )?;
        check("environment.max", &self.max, axes, AS_MIN)?;
        let bounds: Vec<_> = (0..axes).map(|k| [self.min[k], self.max[k]]).collect();
        match bounds.iter().all(|[low, high]| low < high) {
            true => Ok(bounds),
            false => Err(Error::new(
                "environment.max",
                "this is not above \"min\" on every axis",
                "Give the greatest values here, and the least there.",
            )),
        }
    }

    /// The boxes and spheres, and the path of the OctoMap if there is one.
    pub fn obstacles(&self) -> Result<(Vec<Value>, Option<String>), Error> {
        let (axes, mut solids, mut octomap) = (self.min.len(), Vec::new(), None);
        for (i, shape) in self.obstacles.iter().enumerate() {
            let path = format!("environment.obstacles[{i}]");
            let refuse =
                |key, message, cure| Err(Error::new(format!("{path}.{key}"), message, cure));
            match &*shape.kind.to_lowercase() {
                "box" => solids.push(shape.as_box(&path, axes)?),
                "sphere" => solids.push(shape.as_sphere(&path, axes)?),
                "octomap" if axes == 2 => {
                    return refuse(
                        "type",
                        "a problem in the plane takes no OctoMap",
                        "Give \"min\" and \"max\" a z.",
                    );
                }
                "octomap" if octomap.is_some() => {
                    return refuse(
                        "type",
                        "this is a second OctoMap",
                        "Merge the two into one.",
                    );
                }
                "octomap" if shape.center.iter().any(|&it| it != 0.0) => {
                    return refuse(
                        "center",
                        "an OctoMap cannot be moved",
                        "Leave the list empty.",
                    );
                }
                "octomap" if shape.octomap_file.is_none() => {
                    return refuse(
                        "octomap_file",
                        "the map is not named",
                        "Give the path of its .bt file.",
                    );
                }
                "octomap" => octomap.clone_from(&shape.octomap_file),
                _ => {
                    return Err(unknown_name(
                        &format!("{path}.type"),
                        "shape",
                        &shape.kind,
                        ["box", "sphere", "octomap"],
                    ));
                }
            }
        }
        Ok((solids, octomap))
    }
}

impl Shape {
    fn check(&self, path: &str, axes: usize, sizes: usize, cure: &str) -> Result<(), Error> {
        check(&format!("{path}.center"), &self.center, axes, AS_MIN)?;
        let path = format!("{path}.size");
        check(&path, &self.size, sizes, cure)?;
        match self.size.iter().all(|&it| it >= 1e-6) {
            true => Ok(()),
            false => Err(Error::new(
                path,
                format!("the {} is empty", self.kind),
                "Give sizes above 0.",
            )),
        }
    }

    fn as_box(&self, path: &str, axes: usize) -> Result<Value, Error> {
        self.check(path, axes, axes, AS_MIN)?;
        let span = |k: usize| [-0.5, 0.5].map(|side| tidy(self.center[k] + side * self.size[k]));
        let ([west, east], [south, north]) = (span(0), span(1));
        let mut solid = polygon(&rectangle([west, south], [east, north]));
        if axes == 3 {
            solid["z"] = json!(span(2));
        }
        Ok(solid)
    }

    fn as_sphere(&self, path: &str, axes: usize) -> Result<Value, Error> {
        self.check(path, axes, 1, "Give the radius alone.")?;
        let shape = if axes == 3 { "sphere" } else { "circle" };
        Ok(json!({"shape": shape, "center": self.center, "radius": self.size[0]}))
    }
}
