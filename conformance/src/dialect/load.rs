//! Makes a dialect of a folder and its parent, and refuses what does not fit together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lispec_reference::{Host, Language, Limits, Source, Spelling, Syntax, Token};
use toml::Spanned;

use super::definition::{Command, Definition};
use super::folder::{File, Folder};
use super::manifest::{Fuzzing, Manifest, Script};
use super::plan::Plan;
use super::repl::ReplKeys;
use super::rows::Row;
use super::{ALL, Dialect, Driver, NONE, Renames};
use crate::text::file::FileError;
use crate::text::format::Format;
use crate::text::toml_file::TomlFile;
use crate::text::{pattern, suggestion};

pub(crate) const MANIFEST: &str = "dialect.toml";

/// The reference interpreters that a manifest can name.
static LANGUAGES: [&Language; 4] = [
    &lispec_reference::FE,
    &lispec_reference::FE_NC,
    &lispec_reference::AMALGAM,
    &lispec_reference::KEITHLISP,
];

pub(super) fn built_in(name: &str) -> Result<Definition, FileError> {
    Ok(load(Folder::BuiltIn(name), &mut Vec::new())?.1)
}

/// `children` are the folders that are being loaded and have led here.
pub(crate) fn from_disk(
    path: &Path,
    children: &mut Vec<PathBuf>,
) -> Result<&'static Dialect, FileError> {
    if !path.join(MANIFEST).exists() {
        return Err(FileError::new(path, format!("is no dialect: it has no {MANIFEST}")));
    }
    children.push(path.canonicalize().map_err(|error| FileError::new(path, error))?);
    let (name, definition) = load(Folder::Disk(path), children)?;
    Ok(Box::leak(Box::new(Dialect { name: name.leak(), definition: definition.into() })))
}

/// A child of `parent` that has only this manifest, and keeps the parent's name.
pub(super) fn respelt(
    parent: &'static Dialect,
    manifest: &str,
) -> Result<&'static Dialect, FileError> {
    let (toml, manifest) = TomlFile::decode(MANIFEST, manifest)?;
    let loader =
        Loader { folder: Folder::BuiltIn("respelt"), toml, manifest, parent: Some(parent) };
    Ok(Box::leak(Box::new(Dialect { name: parent.name, definition: loader.definition()?.into() })))
}

pub(crate) fn find(
    text: &str,
    base: &Path,
    children: &mut Vec<PathBuf>,
) -> Result<Result<&'static Dialect, String>, FileError> {
    let path = base.join(text);
    if !text.contains(std::path::is_separator) {
        let names: Vec<&str> = ALL.iter().map(|dialect| dialect.name).collect();
        let hint = match path.is_dir() {
            true => format!(" For the folder, write `./{text}`."),
            false => suggestion(text, &names),
        };
        let choices =
            format!("the choices are {}, or a folder's path with a `/`.{hint}", names.join(", "));
        return Ok(Dialect::named(text).ok_or(format!("cannot be `{text}`; {choices}")));
    }
    if !path.join(MANIFEST).exists() {
        return Ok(Err(format!("names no dialect: there is no {}", path.join(MANIFEST).display())));
    }
    if let Some(start) =
        children.iter().position(|child| path.canonicalize().is_ok_and(|it| it == *child))
    {
        let names =
            children[start..].iter().chain([&children[start]]).filter_map(|it| it.file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
        return Ok(Err(format!("makes a loop: {}", names.join(" extends "))));
    }
    from_disk(&path, children).map(Ok)
}

fn load(
    folder: Folder<'_>,
    children: &mut Vec<PathBuf>,
) -> Result<(String, Definition), FileError> {
    let file = folder.read(MANIFEST)?;
    let (toml, manifest): (TomlFile, Manifest) = TomlFile::decode(&file.name, &file.text)?;
    let parent = match &manifest.extends {
        Some(text) => Some(
            find(text.get_ref(), folder.path(), children)?.map_err(|why| toml.error(text, why))?,
        ),
        None => Some(&NONE)
            .filter(|_| !matches!(folder, Folder::BuiltIn("none")) && manifest.built_in.is_none()),
    };
    let loader = Loader { folder, toml, manifest, parent };
    Ok((loader.name()?, loader.definition()?))
}

/// A fork that adds a prefix such as `#` to `language` gets the comments that most Lisps begin with it.
fn syntax_of(language: &Language) -> Syntax {
    let Syntax { brackets, strings, comments, prefixes, ends_tokens, characters, .. } =
        language.syntax;
    Syntax { brackets, strings, comments, prefixes, ends_tokens, characters, ..NONE.syntax() }
}

struct Loader<'a> {
    folder: Folder<'a>,
    toml: TomlFile,
    manifest: Manifest,
    parent: Option<&'static Dialect>,
}

impl Loader<'_> {
    fn name(&self) -> Result<String, FileError> {
        let name = &self.manifest.name;
        let mut taken =
            ALL.iter().copied().chain(self.parent.into_iter().flat_map(Dialect::lineage));
        if matches!(self.folder, Folder::BuiltIn(_)) {
            Ok(name.get_ref().clone())
        } else if !pattern!("^[a-zA-Z0-9][a-zA-Z0-9_.+-]*$").is_match(name.get_ref()) {
            Err(self
                .toml
                .error(name, "must be a word of letters, digits and `-`: rule ids begin with it"))
        } else if taken.any(|other| other.name == name.get_ref()) {
            Err(self.toml.error(
                name,
                "is that of a built-in dialect or of an ancestor; give it one of its own",
            ))
        } else {
            Ok(name.get_ref().clone())
        }
    }

    fn definition(&self) -> Result<Definition, FileError> {
        let Manifest { repl, fuzz, .. } = &self.manifest;
        let (toml, parent) = (&self.toml, self.parent.map(Dialect::data));
        let choose =
            |name: &Spanned<String>| toml.choose(name, name.get_ref(), &LANGUAGES, |it| it.name);
        let own_language = self.manifest.built_in.as_ref().map(choose).transpose()?;
        let syntax = own_language.map(syntax_of).or(parent.map(|it| it.syntax));
        let syntax = self.manifest.syntax.syntax(toml, syntax.unwrap_or(Syntax::COMMON))?;
        let joining = parent.filter(|_| own_language.is_none()).map(|it| it.joining.clone());
        let renames = self.renames(syntax)?;
        let rename = |text: &String| renames.apply(syntax, text);
        let inherited = |key: fn(&Definition) -> &[String]| -> Vec<String> {
            parent.map_or(&[][..], key).iter().map(rename).collect()
        };
        let or_inherited =
            |own: &Vec<String>, key| if own.is_empty() { inherited(key) } else { own.clone() };

        // A reference of its own speaks its names already.
        let reference_source =
            parent.filter(|_| own_language.is_none() && self.manifest.reference.is_none());
        let reference_renames =
            reference_source.map(|it| it.reference_renames.then(&renames)).unwrap_or_default();
        let usual = own_language.map(|_| ReplKeys::of_a_reference()).unwrap_or_default();
        let repl = repl.clone().or(&usual, String::clone);
        let any_lisp = || own_language.map(|_| NONE.data());
        let repl = parent.or_else(any_lisp).iter().fold(repl, |own, it| own.or(&it.repl, rename));
        let (mut documents, mut names) = (self.manifest.documents.clone(), BTreeMap::new());
        if own_language.is_some() {
            // A reference of ours ends each line that it prints, and gives one value.
            documents.open_lines.get_or_insert(false);
            documents.value_lists.get_or_insert(false);
        }
        if let Some(parent) = parent.or_else(any_lisp) {
            documents = documents.or(&parent.documents, rename);
            names.extend(
                parent.names.iter().map(|(key, all)| (*key, all.iter().map(rename).collect())),
            );
        }
        names.extend(self.manifest.names.clone());
        let silent = repl.silent.clone().unwrap_or_default();
        let (drops, chapters) = (self.drops(), self.chapters()?);
        let mut definition = Definition {
            folder: matches!(self.folder, Folder::Disk(_)).then(|| self.folder.path().to_owned()),
            parent: self.parent,
            language: own_language.or(parent.and_then(|it| it.language)),
            command: self.command(reference_source)?,
            has_own_reference: reference_source.is_none(),
            spelling: Box::leak(Box::new(Spelling { renames: reference_renames.pairs(), silent })),
            reference_renames,
            prelude: if reference_source.is_some() {
                inherited(|it| it.prelude).leak()
            } else {
                &[]
            },
            drops,
            wording: self.manifest.wording.clone().into_iter().collect(),
            plan: Plan::load(
                self.folder,
                parent.map(|it| &it.plan),
                (&renames, syntax),
                &chapters,
            )?,
            chapters,
            grammar: self
                .folder
                .has("grammar.txt")
                .then(|| self.folder.read("grammar.txt"))
                .transpose()?,
            known_failures: self.known_failures()?,
            syntax,
            joining: self.manifest.syntax.joining(toml, joining.unwrap_or_default())?,
            prompt: self
                .prompt()?
                .or(own_language.map(|it| it.prompt.to_owned()))
                .or(parent.and_then(|it| it.prompt.clone())),
            repl,
            documents,
            names,
            script: self.manifest.script.clone().or(parent.and_then(|it| it.script.clone()).map(
                |script| Script {
                    opening: rename(&script.opening),
                    echo: rename(&script.echo),
                    ..script
                },
            )),
            rows: self.rows()?,
            fuzzing: Fuzzing {
                simplest: or_inherited(&fuzz.simplest, |it| &it.fuzzing.simplest),
                binders: or_inherited(&fuzz.binders, |it| &it.fuzzing.binders),
                functions: or_inherited(&fuzz.functions, |it| &it.fuzzing.functions),
                loops: or_inherited(&fuzz.loops, |it| &it.fuzzing.loops),
                printers: or_inherited(&fuzz.printers, |it| &it.fuzzing.printers),
                sequences: or_inherited(&fuzz.sequences, |it| &it.fuzzing.sequences),
                constants: or_inherited(&fuzz.constants, |it| &it.fuzzing.constants),
                define_prefixes: or_inherited(&fuzz.define_prefixes, |it| {
                    &it.fuzzing.define_prefixes
                }),
                let_prefixes: or_inherited(&fuzz.let_prefixes, |it| &it.fuzzing.let_prefixes),
                synonyms: or_inherited(&fuzz.synonyms, |it| &it.fuzzing.synonyms),
                avoid: [inherited(|it| &it.fuzzing.avoid), fuzz.avoid.clone()].concat(),
            },
            renames,
        };
        if let Some(name) = &self.manifest.prelude {
            definition.prelude = self.prelude(name, &definition)?.leak();
        }
        Ok(definition)
    }

    fn renames(&self, syntax: Syntax) -> Result<Renames, FileError> {
        let renames = &self.manifest.renames;
        // Only a reference of ours can tell which names it has.
        let names = self
            .parent
            .filter(|_| !renames.is_empty())
            .and_then(Dialect::reference)
            .map(|it| it.names());
        let mut entries: Vec<(&String, &Spanned<String>)> = renames.iter().collect();
        entries.sort_by_key(|(_, new)| new.span().start);
        for (index, &(old, value)) in entries.iter().enumerate() {
            let new = value.get_ref();
            let has = |name: &String| names.as_ref().map(|names| names.contains(name));
            let is_symbol = matches!(syntax.tokens(new)[..], [(Token::Atom, _)])
                && new.parse::<f64>().is_err()
                && new != ".";
            let problem = if self.manifest.extends.is_none() {
                "cannot be renamed in a dialect that extends none".to_owned()
            } else if has(old) == Some(false) {
                let names: Vec<&str> = names.iter().flatten().map(String::as_str).collect();
                format!(
                    "is no name of the parent's, so it cannot be renamed.{}",
                    suggestion(old, &names)
                )
            } else if !is_symbol {
                format!("cannot be renamed to `{new}`, which is not a symbol")
            } else if let Some((other, _)) =
                entries[..index].iter().find(|(_, it)| it.get_ref() == new)
            {
                format!("collides with `{other}`: both are renamed to `{new}`")
            } else if has(new) == Some(true) && !renames.contains_key(new) {
                format!("collides with the parent's `{new}`; rename that one too")
            } else {
                continue;
            };
            return Err(self.toml.error(value, problem));
        }
        Ok(Renames::new(entries.into_iter().map(|(old, new)| (old.clone(), new.get_ref().clone()))))
    }

    fn command(&self, reference_source: Option<&Definition>) -> Result<Option<Command>, FileError> {
        let Some(words) = &self.manifest.reference else {
            if let Some(driver) = &self.manifest.driver {
                return Err(self.toml.error(driver, "is that of `reference`, which is missing"));
            }
            let inherited = reference_source.and_then(|it| it.command.clone());
            return Ok(
                inherited.map(|command| Command { distance: command.distance + 1, ..command })
            );
        };
        let choose = |name: &Spanned<String>| {
            self.toml.choose(name, name.get_ref(), Driver::ALL, Driver::name)
        };
        Ok(Some(Command {
            words: self.toml.command(words, self.folder.path())?,
            folder: self.folder.path().to_owned(),
            driver: self.manifest.driver.as_ref().map(choose).transpose()?.unwrap_or_default(),
            distance: 0,
        }))
    }

    /// A rule that the parent does not have is refused once its specification has been read.
    fn drops(&self) -> Vec<String> {
        let own_id = |id: &Spanned<String>| self.parent?.own_id(id.get_ref());
        let ids = self.manifest.drops.iter().filter_map(own_id);
        ids.filter_map(|id| Some(id.split_once('/')?.1.to_owned())).collect()
    }

    fn chapters(&self) -> Result<Vec<File>, FileError> {
        let read = |name: &str| self.folder.read(&format!("spec/{name}"));
        let Some(names) = &self.manifest.chapters else {
            let names = self.folder.list("spec")?.into_iter();
            return names
                .filter(|name| Format::of(Path::new(name)).is_some())
                .map(|name| read(&name))
                .collect();
        };
        let listed = |name: &Spanned<String>| {
            read(name.get_ref()).map_err(|why| self.toml.error(name, format!("names {why}")))
        };
        names.iter().map(listed).collect()
    }

    fn known_failures(&self) -> Result<Vec<File>, FileError> {
        let Folder::BuiltIn(_) = self.folder else { return Ok(Vec::new()) };
        let read = |name: String| {
            let file = self.folder.read(&format!("known-failures/{name}"))?;
            Ok(File { name: name.trim_end_matches(".toml").to_owned(), ..file })
        };
        self.folder.list("known-failures")?.into_iter().map(read).collect()
    }

    fn prompt(&self) -> Result<Option<String>, FileError> {
        match &self.manifest.prompt {
            Some(prompt) if prompt.get_ref().trim().is_empty() => {
                Err(self.toml.error(prompt, "must not be blank"))
            }
            prompt => Ok(prompt.clone().map(Spanned::into_inner)),
        }
    }

    fn rows(&self) -> Result<Vec<Row>, FileError> {
        let row = |row: &Spanned<Row>| match matches!(self.folder, Folder::Disk(_))
            .then(|| row.get_ref().fault())
            .flatten()
        {
            Some(fault) => {
                Err(FileError::at(self.folder.path().join(MANIFEST), self.toml.line(row), fault))
            }
            None => Ok(row.get_ref().clone()),
        };
        self.manifest.rows.iter().map(row).collect()
    }

    /// The inherited forms and those of the file `name`, which must run on a reference of ours.
    fn prelude(
        &self,
        name: &Spanned<String>,
        so_far: &Definition,
    ) -> Result<Vec<String>, FileError> {
        let file = self
            .folder
            .read(name.get_ref())
            .map_err(|why| self.toml.error(name, format!("names {why}")))?;
        if let Some(language) = so_far.language.filter(|_| so_far.command.is_none()) {
            let mut limits = Limits::default();
            limits.steps = 10_000_000;
            let mut interpreter =
                language.start(Host::capturing(limits).with_spelling(so_far.spelling));
            _ = interpreter.answer(so_far.prelude.join("\n").as_bytes());
            let mut source = Source::numbered(file.text.as_bytes(), 1);
            if let Err(stop) = interpreter.run(&mut source, lispec_reference::Echo::Nothing) {
                return Err(FileError::at(&file.name, interpreter.host().line(), stop));
            }
        }
        let own = so_far.syntax.forms(&file.text).into_iter().map(str::to_owned);
        Ok(so_far.prelude.iter().cloned().chain(own).collect())
    }
}
