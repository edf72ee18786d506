//! Writes Python's dicts and lists as TOML.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList};
use toml::{Table, Value};

use crate::calls::directly;

/// The text of a config.
#[pyfunction]
pub(crate) fn toml_document(table: &Bound<'_, PyDict>) -> PyResult<String> {
    let table = to_table(table)?;
    directly(|| toml::to_string(&table).map_err(monoprobe::Error::other))
}

/// The text of one value.
#[pyfunction]
pub(crate) fn toml_value(value: &Bound<'_, PyAny>) -> PyResult<String> {
    let value = to_value(value)?;
    directly(|| Ok(value.to_string()))
}

fn to_table(dict: &Bound<'_, PyDict>) -> PyResult<Table> {
    let mut table = Table::new();
    for (key, value) in dict {
        table.insert(key.extract()?, to_value(&value)?);
    }
    Ok(table)
}

/// Converts a value that `_config.plain` has made.
fn to_value(value: &Bound<'_, PyAny>) -> PyResult<Value> {
    if let Ok(dict) = value.cast::<PyDict>() {
        Ok(Value::Table(to_table(dict)?))
    } else if let Ok(list) = value.cast::<PyList>() {
        let items = list.iter().map(|item| to_value(&item));
        Ok(Value::Array(items.collect::<PyResult<_>>()?))
    } else if value.is_instance_of::<PyBool>() {
        value.extract().map(Value::Boolean)
    } else if value.is_instance_of::<PyInt>() {
        value.extract().map(Value::Integer)
    } else if value.is_instance_of::<PyFloat>() {
        value.extract().map(Value::Float)
    } else {
        value.extract().map(Value::String)
    }
}
