//! Mutations of a whole passage, which show what no single call does: whether data is shared, what is
//! kept from one evaluation to the next, and which binding a name means.

use super::edges;
use super::mutate::Mutator;
use super::roles::Role;
use crate::form::Form;

impl Mutator<'_, '_> {
    /// Two variables, the second made from the first, then a call that may change either, and then both.
    pub(super) fn sharing(&mut self) -> Option<Vec<Form>> {
        let list = Form::list(["1", "2"].map(Form::atom));
        let data = if self.choices.percent(80) { list.quoted() } else { self.operand(&[], 1) };
        let made = match self.choices.below(8) {
            0 => Form::atom("one"),
            1 => data.clone(),
            2 => Form::list([self.function(&["x"], vec![Form::atom("x")])?, Form::atom("one")]),
            _ => self.call_on(&["one"])?,
        };
        let mut steps = vec![self.definition("one", data)?, self.definition("two", made)?];
        for _ in 0..self.choices.size(1, 3) {
            steps.push(self.call_on(&["one", "two"])?);
        }
        Some([steps, vec![Form::atom("one"), Form::atom("two")]].concat())
    }

    /// The last of `steps` as the body of a function, which is called before and after something else.
    pub(super) fn twice(&mut self, mut steps: Vec<Form>) -> Option<Vec<Form>> {
        let (body, call) = (steps.pop()?, Form::call("again", []));
        let between = match self.choices.below(4) {
            0 => self.call_on(&["(again)"])?,
            1 => {
                let mut again = self.choices.pick(&steps)?.clone();
                self.mutate(&mut again);
                again
            }
            _ => call.clone(),
        };
        let function = self.function(&[], vec![body])?;
        steps.extend([self.definition("again", function)?, call.clone(), between, call]);
        Some(steps)
    }

    /// Some of `steps` inside a function, whose parameter hides a name that they all may use.
    pub(super) fn nested(&mut self, mut steps: Vec<Form>) -> Option<Vec<Form>> {
        let roles = &self.seeds.roles;
        let names = steps.iter().flat_map(|it| roles.symbols(it));
        let names = Vec::from_iter(
            names.filter(|it| !self.guide.operators.iter().any(|known| known == it)),
        );
        let name = self.choices.pick(&names).copied().unwrap_or("x").to_owned();
        // The name is read in some further place.
        let step = self.choices.index(steps.len());
        let sites = roles.sites(steps.get(step)?);
        let sites = Vec::from_iter(sites.iter().filter(|it| {
            it.role == Role::Expression && !it.controls_a_loop && !it.path.is_empty()
        }));
        if let Some(site) = self.choices.pick(&sites) {
            let read = Form::atom(&name);
            *steps[step].at_mut(&site.path) =
                if self.choices.percent(25) { read.quoted() } else { read };
        }
        let first = self.choices.index(steps.len());
        let end = first + 1 + self.choices.index(steps.len() - first);
        let function = self.function(&[&name], steps[first..end].to_vec())?;
        let value = if self.choices.percent(30) {
            Form::atom(roles.constant(false))
        } else {
            self.operand(&[], 0)
        };
        steps.splice(first..end, [Form::list([function, value])]);
        if self.choices.percent(50) {
            steps.insert(0, self.definition(&name, Form::atom("7"))?);
        }
        Some(steps)
    }

    /// A call of any operator, most of whose operands are among `texts`.
    fn call_on(&mut self, texts: &[&str]) -> Option<Form> {
        let (roles, operator) = (&self.seeds.roles, self.choices.pick(&self.guide.operators)?);
        let mut call = self.call_of(operator, &[], 0);
        for site in roles.operands(&call).filter(|it| !it.controls_a_loop) {
            let text = self.choices.pick(texts).filter(|_| self.choices.percent(70));
            *call.at_mut(&site.path) =
                text.map_or_else(|| edges::number(self.choices), |it| Form::atom(*it));
        }
        Some(call)
    }

    /// A function as the seeds write one. Now and then it is a macro.
    fn function(&mut self, parameters: &[&str], body: Vec<Form>) -> Option<Form> {
        let roles = &self.seeds.roles;
        let all = self.guide.operators.iter().flat_map(|it| &self.seeds.calls[it]);
        let all =
            all.filter(|it| roles.is_a_function(it) && it.items.get(1).is_some_and(Form::is_list));
        let mut function = (*self.choices.pick(&Vec::from_iter(all))?).clone();
        function.items[1].items = parameters.iter().copied().map(Form::atom).collect();
        function.items.splice(2.., body);
        Some(function)
    }

    fn definition(&mut self, name: &str, value: Form) -> Option<Form> {
        let binder = self.seeds.binders.iter().find(|it| !self.seeds.roles.is_let(it))?;
        Some(Form::call(binder, [Form::atom(name), value]))
    }
}
