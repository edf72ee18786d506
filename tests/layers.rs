//! Imports point down the list in `docs/architecture.md`, and never run in a circle.

use std::fs;
use std::path::Path;

/// The folders of `src/`, in the order of the table in the docs.
fn documented() -> Vec<String> {
    let page =
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/architecture.md"))
            .unwrap();
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| In `src/`"))
        .skip(2);
    let names = table.map_while(|line| line.strip_prefix("| ")?.split('|').next());
    names
        .flat_map(|names| names.split(','))
        .map(|name| name.trim_matches([' ', '`', '/']).to_owned())
        .collect()
}

/// Each name after `crate::` in a folder's code, with its file. Tests and comments may name anything.
fn imports(folder: &Path) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            found.extend(imports(&path));
        } else if path.extension().unwrap() == "rs" && !path.ends_with("tests.rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text
                .lines()
                .take_while(|line| !line.ends_with("mod tests {") && *line != "#[test]");
            for rest in code
                .filter(|line| !line.trim().starts_with("//"))
                .flat_map(|line| line.split("crate::").skip(1))
            {
                let paths = rest
                    .strip_prefix('{')
                    .map_or(vec![rest], |list| list.split(", ").collect());
                let name = |path: &str| {
                    path.split(|c: char| !c.is_alphanumeric())
                        .next()
                        .unwrap()
                        .to_owned()
                };
                found.extend(
                    paths
                        .into_iter()
                        .map(|each| (name(each), path.display().to_string())),
                );
            }
        }
    }
    found
}

#[test]
fn every_folder_is_listed_and_imports_only_from_later_ones() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let order = documented();
    for entry in fs::read_dir(&source).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(
            order.contains(&name) || ["lib.rs", "main.rs"].contains(&name.as_str()),
            "{name} is not listed"
        );
    }
    for (position, folder) in order.iter().enumerate() {
        for (import, file) in imports(&source.join(folder)) {
            assert!(
                order[position..].contains(&import),
                "{file} imports {import}"
            );
        }
    }
}
