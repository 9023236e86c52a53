//! Makes a dialect of a folder and its parent, and refuses what does not fit together.

use std::path::{Path, PathBuf};

use lispec_reference::{Host, Language, Limits, Source, Spelling, Syntax, Token};
use toml::Spanned;

use super::definition::{Command, Definition};
use super::folder::{File, Folder};
use super::inherit::{Table, any_lisp, inherit};
use super::manifest::Manifest;
use super::plan::Plan;
use super::{ALL, Dialect, Driver, NONE, Renames};
use crate::text::file::FileError;
use crate::text::format::Format;
use crate::text::toml_file::TomlFile;
use crate::text::{pattern, suggestion};

const MANIFEST: &str = "dialect.toml";

/// The reference interpreters that a manifest can name.
static LANGUAGES: [&Language; 4] = [
    &lispec_reference::FE,
    &lispec_reference::FE_NC,
    &lispec_reference::AMALGAM,
    &lispec_reference::KEITHLISP,
];

pub(super) fn built_in(name: &str) -> Result<Definition, FileError> {
    Loader::open(Folder::BuiltIn(name), &mut Vec::new())?.definition()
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
    let loader = Loader::open(Folder::Disk(path), children)?;
    // The tests do this for the built-in rows, which saves each start the compiling.
    for row in &loader.manifest.rows {
        row.get_ref().check().map_err(|fault| loader.toml.at(row.span().start, fault))?;
    }
    let name = loader.name()?.leak();
    Ok(Box::leak(Box::new(Dialect {
        name,
        is_built_in: false,
        definition: loader.definition()?.into(),
    })))
}

/// A child of `parent` that has only this manifest, and keeps the parent's name.
pub(super) fn respelt(
    parent: &'static Dialect,
    manifest: &str,
) -> Result<&'static Dialect, FileError> {
    let (toml, manifest) = TomlFile::decode(MANIFEST, manifest)?;
    let loader =
        Loader { folder: Folder::BuiltIn("respelt"), toml, manifest, parent: Some(parent) };
    Ok(Box::leak(Box::new(Dialect { definition: loader.definition()?.into(), ..*parent })))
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
    let is_this = |child: &PathBuf| path.canonicalize().is_ok_and(|it| it == *child);
    if let Some(start) = children.iter().position(is_this) {
        let circle = children[start..].iter().chain([&children[start]]);
        let names: Vec<_> =
            circle.filter_map(|it| Some(it.file_name()?.to_string_lossy())).collect();
        return Ok(Err(format!("makes a loop: {}", names.join(" extends "))));
    }
    from_disk(&path, children).map(Ok)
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

impl<'a> Loader<'a> {
    fn open(folder: Folder<'a>, children: &mut Vec<PathBuf>) -> Result<Self, FileError> {
        let file = folder.read(MANIFEST)?;
        let (toml, manifest): (TomlFile, Manifest) = TomlFile::decode(&file.name, &file.text)?;
        let parent = match &manifest.extends {
            Some(text) => {
                let found = find(text.get_ref(), folder.path(), children)?;
                Some(found.map_err(|why| toml.error(text, why))?)
            }
            None if matches!(folder, Folder::BuiltIn("none")) => None,
            None => manifest.built_in.is_none().then_some(&NONE),
        };
        Ok(Self { folder, toml, manifest, parent })
    }

    fn name(&self) -> Result<String, FileError> {
        let name = self.manifest.name.as_ref().ok_or(self.toml.at(0, "`name` is missing"))?;
        // Any other name may have been a folder's before a dialect of that name was built in.
        let with_references = ALL.iter().copied().take_while(|it| !std::ptr::eq(*it, &NONE));
        let mut taken = self.parent.into_iter().flat_map(Dialect::lineage).chain(with_references);
        let problem = if !pattern!("^[a-zA-Z0-9][a-zA-Z0-9_.+-]*$").is_match(name.get_ref()) {
            "must be a word of letters, digits and `-`: rule ids begin with it"
        } else if taken.any(|other| other.name == name.get_ref()) {
            "is that of a built-in dialect or of an ancestor; give it one of its own"
        } else {
            return Ok(name.get_ref().clone());
        };
        Err(self.toml.error(name, problem))
    }

    fn definition(&self) -> Result<Definition, FileError> {
        let (toml, manifest) = (&self.toml, &self.manifest);
        let parent = self.parent.map(Dialect::data);
        let choose =
            |name: &Spanned<String>| toml.choose(name, name.get_ref(), &LANGUAGES, |it| it.name);
        let own_language = manifest.built_in.as_ref().map(choose).transpose()?;
        let syntax = own_language.map(syntax_of).or(parent.map(|it| it.syntax));
        let syntax = manifest.syntax.syntax(toml, syntax.unwrap_or(Syntax::COMMON))?;
        let renames = self.renames(syntax)?;
        let rename = |code: &str| renames.apply(syntax, code);
        let table = self.table(&rename)?;
        let keys: Manifest = toml.decode_table(table.clone())?;

        // A reference of its own speaks its names already.
        let source = parent.filter(|_| own_language.is_none() && manifest.reference.is_none());
        let reference_renames =
            source.map(|it| it.reference_renames.then(&renames)).unwrap_or_default();
        let silent = keys.repl.silent.clone();
        let prelude = source.iter().flat_map(|it| it.prelude).map(|form| rename(form));
        let prompt = own_language.map(|it| it.prompt).or(self.parent.and_then(Dialect::prompt));
        let chapters = self.chapters()?;
        let mut definition = Definition {
            toml: toml.clone(),
            table,
            keys,
            parent: self.parent,
            language: own_language.or(parent.and_then(|it| it.language)),
            command: self.command(source)?,
            has_own_reference: source.is_none(),
            spelling: Box::leak(Box::new(Spelling { renames: reference_renames.pairs(), silent })),
            reference_renames,
            prelude: Vec::from_iter(prelude).leak(),
            drops: self.drops(),
            plan: Plan::load(self.folder, parent.map(|it| &it.plan), &rename, &chapters)?,
            chapters,
            grammar: self.folder.read_if_there("grammar.txt")?,
            syntax,
            prompt: manifest.prompt.clone().or(prompt.map(str::to_owned)),
            renames,
        };
        if let Some(name) = &manifest.prelude {
            definition.prelude = self.prelude(name, &definition)?.leak();
        }
        Ok(definition)
    }

    /// The manifest with all that it inherits.
    fn table(&self, rename: &dyn Fn(&str) -> String) -> Result<Table, FileError> {
        let mut table = self.toml.lasting_table()?;
        if self.manifest.built_in.is_some() {
            let usual = TomlFile::new("with-reference.toml", include_str!("with-reference.toml"));
            inherit(&mut table, &usual.lasting_table()?, rename);
        }
        if let Some(parent) = self.parent {
            inherit(&mut table, &parent.data().table, rename);
        } else if self.manifest.built_in.is_some() {
            inherit(&mut table, &any_lisp(), rename);
        }
        Ok(table)
    }

    /// The file that the manifest calls `name`, after the start of its `path`.
    fn named(&self, path: &str, name: &Spanned<String>) -> Result<File, FileError> {
        let file = self.folder.read(&format!("{path}{name}"));
        file.map_err(|why| self.toml.error(name, format!("names {why}")))
    }

    fn renames(&self, syntax: Syntax) -> Result<Renames, FileError> {
        let renames = &self.manifest.renames;
        // Only a reference of ours can tell which names it has.
        let reference = self.parent.filter(|_| !renames.is_empty()).and_then(Dialect::reference);
        let names = reference.map(|it| it.names());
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
                let hint = suggestion(old, names.iter().flatten());
                format!("is no name of the parent's, so it cannot be renamed.{hint}")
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
        let is_free = |name: &&String| {
            !renames.iter().any(|(old, new)| old == *name || new.get_ref() == *name)
        };
        let taken =
            self.manifest.taken.iter().filter(is_free).map(|it| (it.clone(), format!("my-{it}")));
        let given = entries.into_iter().map(|(old, new)| (old.clone(), new.get_ref().clone()));
        Ok(Renames::new(given.chain(taken)))
    }

    fn command(&self, source: Option<&Definition>) -> Result<Option<Command>, FileError> {
        let (toml, Manifest { reference, driver, .. }) = (&self.toml, &self.manifest);
        let words = match (reference, driver) {
            (Some(words), _) => words,
            (None, Some(it)) => {
                return Err(toml.error(it, "is that of `reference`, which is missing"));
            }
            (None, None) => return Ok(source.and_then(|it| it.command.clone())),
        };
        let choose =
            |it: &Spanned<String>| toml.choose(it, it.get_ref(), Driver::ALL, Driver::name);
        Ok(Some(Command {
            words: toml.command(words, self.folder.path())?,
            folder: self.folder.path().to_owned(),
            driver: driver.as_ref().map(choose).transpose()?.unwrap_or_default(),
        }))
    }

    /// A rule that the parent does not have is refused once its specification has been read.
    fn drops(&self) -> Vec<String> {
        let own_id = |id: &Spanned<String>| self.parent?.own_id(id.get_ref());
        let ids = self.manifest.drops.iter().filter_map(own_id);
        ids.filter_map(|id| Some(id.split_once('/')?.1.to_owned())).collect()
    }

    fn chapters(&self) -> Result<Vec<File>, FileError> {
        if let Some(names) = &self.manifest.chapters {
            return names.iter().map(|name| self.named("spec/", name)).collect();
        }
        let names = self.folder.list("spec")?.into_iter();
        let documents = names.filter(|name| Format::of(Path::new(name)).is_some());
        documents.map(|name| self.folder.read(&format!("spec/{name}"))).collect()
    }

    /// The inherited forms and those of the file `name`, which must run on a reference of ours.
    fn prelude(
        &self,
        name: &Spanned<String>,
        so_far: &Definition,
    ) -> Result<Vec<String>, FileError> {
        let file = self.named("", name)?;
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
