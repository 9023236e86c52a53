//! The mistakes that the machine can be told to make.
//!
//! They are chosen from what porters get wrong, not from what the specification's examples catch.
//! Each shows in behaviour that the specification defines, as its entry in `witnesses` proves.

/// The faults that are on, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Switch([u64; Fault::ALL.len().div_ceil(64)]);

impl Switch {
    /// Switches `faults` on, and no others.
    pub fn new(faults: impl IntoIterator<Item = Fault>) -> Self {
        let mut switch = Self::default();
        for fault in faults {
            switch.0[fault as usize / 64] |= 1 << (fault as usize % 64);
        }
        switch
    }

    pub(super) fn has(self, fault: Fault) -> bool {
        self.0[fault as usize / 64] >> (fault as usize % 64) & 1 == 1
    }
}

macro_rules! faults {
    ($($variant:ident: $description:literal,)*) => {
        /// A mistake that a port of fe might make.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Fault {
            $(#[doc = $description] $variant,)*
        }

        impl Fault {
            /// Every fault, grouped by the part of the language that it affects.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

faults! {
    // Reading tokens
    CrIsNotSpace: "A CR is part of a token.",
    FormFeedIsSpace: "A form feed or vertical tab separates forms.",
    CommentEndsAtCr: "A lone CR ends a comment.",
    SemicolonInToken: "A semicolon does not end a token.",
    QuoteMarkEndsToken: "A quote mark ends a token.",
    DoubleQuoteEndsToken: "A double quote ends a token.",
    TokenLimitOffByOne: "A token of 63 bytes is too long.",
    TokenLimitInCharacters: "The limit on tokens counts characters.",
    LongTokenCut: "A token that is too long is cut short.",
    NamesComparedOnPrefix: "Only 31 bytes of a name tell it from others.",
    NamesComparedByHash: "Names with the same hash are one symbol.",
    NamesIgnoreCase: "Names that differ in case are one symbol.",
    NilIsASymbol: "`nil` reads as a symbol whose value is the empty list.",
    NilIgnoresCase: "`NIL` reads as `nil`.",

    // Reading lists
    DotSplitsFromName: "The dot of `.b` is taken for a token of its own.",
    DotStringIsDot: "A string that holds a dot is taken for the dot.",
    QuoteMarkMustTouch: "White space may not follow a quote mark.",
    QuoteMarkHoldsPrimitive: "`'x` ignores the current value of `quote`.",
    EndOfInputClosesLists: "The end of the input closes open lists.",
    StrayBracketSkipped: "A closing bracket with no list is skipped.",

    // Reading strings
    UnknownEscapeKept: "An unknown escape keeps its backslash.",
    ExtraEscapes: r"`\b` and `\f` are escapes, as in JSON.",
    NoCrEscape: r"`\r` gives the letter r.",
    EscapedLineEndDropped: "A backslash joins two lines of a string.",
    StringEndLooksBehind: "A quote after an escaped backslash does not end a string.",
    StringEndsAtLineEnd: "A string may not span lines.",
    StringFoldsCrLf: "CR LF in a string becomes LF.",
    StringBytesAsLatin1: "Each byte of a string is taken for a character.",
    LongStringCut: "A string is cut at 127 bytes.",

    // Reading numbers
    NumberPrefixSuffices: "A token that starts with a number is that number.",
    UnderscoresInNumbers: "Underscores may separate digits.",
    NoPlusSign: "`+5` is a symbol.",
    NoLeadingPoint: "`.5` is a symbol.",
    NoTrailingPoint: "`5.` is a symbol.",
    NoCapitalExponent: "`1E3` is a symbol.",
    NoHexadecimal: "`0x10` is a symbol.",
    NoHexadecimalFraction: "A hexadecimal number must be whole.",
    InfAndNanAreSymbols: "`inf` and `nan` are symbols.",
    LeadingZeroIsOctal: "A leading zero makes a whole number octal.",
    WholeLiteralWraps: "A whole literal passes through a 32-bit integer.",
    MinusZeroReadsAsZero: "`-0` passes through an integer and loses its sign.",
    LiteralRoundedOnce: "A literal is read straight into a float.",

    // Arithmetic
    NumbersAreDoubles: "Numbers are 64-bit floats.",
    NarrowedOnlyAtEnd: "An operator rounds only its final result.",
    SubnormalsFlushed: "Numbers below the normal range become zero.",
    OverflowSaturates: "Overflow gives the largest finite number.",
    EmptySumIsZero: "`(+)` is zero.",
    SumStartsAtZero: "A sum starts from zero, which loses a negative zero.",
    LoneMinusNegates: "`-` negates a lone argument.",
    LoneDivideInverts: "`/` gives the reciprocal of a lone argument.",
    LoneOperandUnchecked: "An operator gives a lone argument back unchecked.",
    ProductStopsAtZero: "`*` stops at a product of zero.",
    DivideByZeroIsError: "Dividing by zero is an error.",
    DivisorSignOfZeroLost: "Dividing by zero ignores the sign of the zero.",
    DivideByReciprocal: "`/` multiplies by the reciprocal.",
    NilCountsAsZero: "`nil` is accepted as zero.",
    LessEqualIsNotGreater: "`<=` is the opposite of greater, so it holds of a NaN.",
    ComparisonsChain: "`<` and `<=` go on to further arguments.",

    // Order of evaluation
    HeadEvaluatedLast: "A function's name is looked up after its arguments.",
    BadHeadReportedLate: "Arguments are evaluated before the head is checked.",
    ArgumentsRightToLeft: "A function's arguments are evaluated backwards.",
    ListRightToLeft: "`list` evaluates its arguments backwards.",
    ConsRightToLeft: "`cons` evaluates the cdr first.",
    OperandsCheckedLate: "An operator evaluates all operands before it checks one.",
    ComparisonChecksLate: "A comparison evaluates both sides before it checks one.",
    SetterChecksLate: "`setcar` and `setcdr` evaluate all before they check.",
    PrintEvaluatesAllFirst: "`print` evaluates all arguments before it writes.",

    // Arguments and parameters
    SurplusOperandsEvaluated: "A primitive evaluates arguments that it does not need.",
    MissingOperandIsNil: "A primitive takes a missing argument as `nil`.",
    SurplusArgumentsSkipped: "A function's surplus arguments are not evaluated.",
    SurplusArgumentIsError: "An argument with no parameter is an error.",
    MissingArgumentIsError: "A parameter with no argument is an error.",
    MissingArgumentUnbound: "A parameter with no argument is left unbound.",
    EmptyRestUnbound: "A rest parameter that collects nothing is left unbound.",
    FirstDuplicateWins: "Of two parameters with one name, the earlier wins.",
    ParametersChecked: "A parameter that is not a symbol is an error.",
    DottedTailIgnored: "A dot ends an argument list quietly.",

    // Limits
    ArgumentsCutAt16: "A function or `list` gets at most 16 arguments.",
    ArgumentLimit64: "More than 64 arguments to a function or `list` are an error.",
    ParametersCutAt8: "Only the first eight parameters are bound.",
    ShallowStack: "The stack overflows at about 32 nested calls.",

    // Truth and control
    ZeroIsFalse: "Zero is false.",
    NanIsFalse: "A NaN is false.",
    EmptyStringIsFalse: "The empty string is false.",
    TIsConstant: "`t` always evaluates to itself.",
    TruthReadsVariable: "A predicate answers with the global value of `t`.",
    IfDoesNotChain: "The third argument of `if` is always the `else`.",
    ElseEvaluatedTwice: "An `else` is evaluated as a condition, then as a branch.",
    EmptyAndIsTrue: "`(and)` is true.",
    AndGivesT: "`and` gives `t` in place of its last value.",
    OrEvaluatesTwice: "`(or a b)` means `(if a a b)`.",
    WhileGivesValue: "`while` gives the value of its last pass.",

    // Variables and scope
    DynamicScope: "A function sees its caller's bindings, not its own.",
    ClosureCopiesScope: "A closure captures values, not bindings.",
    NilGlobalIsError: "A global that is `nil` counts as unbound, which is an error.",
    NilLocalShowsGlobal: "A local that is `nil` does not hide the global.",
    TopLevelLetSetsGlobal: "`let` at the top level sets the global.",
    IdleLetEvaluates: "`let` outside a body evaluates its value.",
    IdleLetUnchecked: "`let` outside a body does not check its name.",
    LastLetSkipped: "`let` at the end of a body does not evaluate its value.",
    LetInBranchBinds: "`let` as the `then` of `if` binds in the body around it.",
    LetLeaksFromDo: "The bindings of `do` last to the end of the body around it.",
    LetLeaksToNextPass: "The bindings of a pass last into the next.",
    PassesShareBindings: "Every pass of a loop uses the same bindings.",
    LetIsRecursive: "The value of `let` sees the new binding.",
    LetOverwritesLocal: "`let` of a name that is already local assigns to it.",
    LetGivesValue: "`let` gives its value.",
    SetGivesValue: "`=` gives its value.",
    SetMakesLocal: "`=` of a new name in a body makes a local.",
    SetSkipsNilLocal: "`=` takes a local that is `nil` for no binding.",
    SetPrefersOuterLocal: "`=` changes a hidden local in place of the nearest.",
    SpecialFormsByName: "Special forms are recognised by name.",
    OperatorsByName: "Arithmetic operators are recognised by name.",
    GlobalCalleeCached: "A call keeps the global function that it first found.",

    // Macros
    MacroExpandsEachTime: "A macro call is expanded each time it is evaluated.",
    AtomExpandsEachTime: "A call that expands to an atom is not rewritten.",
    LocalMacroExpandsEachTime: "Only calls of global macros are rewritten.",
    MacroArgumentsEvaluated: "A macro's arguments are evaluated.",
    MacroFormsCopied: "A macro gets a copy of its list of forms.",
    MacroCapturesNothing: "A macro does not capture local bindings.",
    MacroBodySeesCaller: "A macro's body sees its caller's bindings, not its own.",
    ExpansionInMacroScope: "An expansion is first evaluated in the macro's scope.",
    ExpansionCopied: "A call is rewritten with a copy of the expansion.",
    NilExpansionIsTrue: "An expansion of `nil` prints as `nil` but is true.",
    SymbolExpansionIsGlobal: "An expansion that is a symbol takes its global value.",
    ExpandedLetMissedOnce: "A `let` does not bind when it has just been expanded.",

    // Pairs and identity
    IsComparesStructure: "`is` looks inside pairs.",
    IsComparesBits: "`is` compares the bits of numbers.",
    IsHasTolerance: "`is` takes numbers that are very close for equal.",
    StringsByIdentity: "`is` compares strings by identity.",
    StringEqualsItsExtension: "`is` stops comparing at the end of the first string.",
    StringsComparedOnPrefix: "`is` compares only 32 bytes of a string.",
    SymbolEqualsString: "`is` takes a symbol for the string of its name.",
    FunctionsEqualByCode: "`is` takes functions with the same body for equal.",
    QuoteCopies: "`quote` gives a copy of a list.",
    ConsCopiesTail: "`cons` copies the list that it extends.",
    SetcdrCopiesTail: "`setcdr` stores a copy of a list.",
    SetCopiesList: "`=` stores a copy of a list.",
    ArgumentsCopied: "A parameter holds a copy of a list.",
    CarOfNilIsError: "The car of `nil` is an error.",
    CdrOfAtomIsNil: "The cdr of any atom is `nil`.",
    NilIsNotAtom: "`nil` is not an atom.",
    SetterGivesValue: "`setcar` and `setcdr` give the value.",
    SettingNilIgnored: "`setcar` and `setcdr` of `nil` do nothing.",

    // Printing numbers
    SixDigits: "Numbers print with six digits, as by a plain `%g`.",
    ShortestDigits: "Numbers print with as many digits as reading them back takes.",
    TiesRoundUp: "A tie in the eighth digit rounds away from zero.",
    WholeNumbersInFull: "A whole number that fits an integer prints in full.",
    MinusZeroPrintsAsZero: "Negative zero prints without its sign.",
    NotationChosenBeforeRounding: "The exponent form is chosen before rounding.",
    SmallNumbersStayPlain: "The exponent form starts below 1e-06, as in JavaScript.",
    ExponentUnpadded: "An exponent may have a single digit.",
    ExponentZerosTrimmed: "Trimming the zeros of a fraction also trims the exponent.",

    // Printing other values
    PrintGivesValue: "`print` gives its last argument.",
    EmptyPrintWritesNothing: "`(print)` writes no line end.",
    PrintSpacesLate: "`print` writes a space only once the next value is known.",
    PrintSkipsLeadingSpace: "`print` writes no space at the start of a line.",
    StringUsedAsFormat: "A string is passed to `printf` as its format.",
    InnerQuoteUnescaped: "A double quote in a listed string is not escaped.",
    BackslashEscaped: "A backslash in a listed string is escaped.",
    LineEndEscaped: "A line end in a listed string is escaped.",
    TailStringUnquoted: "A string after a dot prints without quotes.",
    InnerNilAsBrackets: "`nil` in a list prints as `()`.",
    QuotationAbbreviated: "`(quote x)` prints as `'x`.",
    SharingTakenForCycle: "A list that appears twice is elided the second time.",
    DeepListElided: "Lists nested more than 16 deep are elided.",
    LongListElided: "A list is elided after 64 elements.",

    // After an error
    ErrorKeepsLocals: "The bindings in sight at an error stay in sight.",
    ErrorRestoresGlobals: "An error undoes the form's assignments to globals.",
    ErrorLeaksDepth: "The depth of the stack is not reset after an error.",
    ErrorDropsUnfinishedLine: "An error discards a line that `print` has begun.",

    // The collector
    GcForgetsArguments: "Arguments already evaluated are not roots.",
    GcForgetsCallee: "A function is not a root while its arguments are evaluated.",
    GcForgetsFirstOperand: "The first of a primitive's two values is not a root.",
    GcForgetsResult: "A value on its way back is not a root.",
    GcForgetsCallersLocals: "Only the innermost call's bindings are roots.",
    GcForgetsRunningBody: "The rest of a running function is not a root.",
    GcForgetsMacroCall: "A macro call is not a root while it is expanded.",
    GcForgetsUnfinishedForm: "A form is not a root while it is read.",
    GcForgetsBuiltInNames: "The globals with built-in names are not roots.",
    GcForgetsCapturedScope: "A function does not keep its bindings alive.",
    GcForgetsMacroScope: "A macro does not keep its bindings alive.",
    GcForgetsParameters: "A function does not keep its parameter list alive.",
    GcForgetsDottedTail: "A pair does not keep an atom in its cdr alive.",
    GcStopsAtDepth: "Marking gives up 32 cars deep.",
    GcSkipsOldObjects: "An object that survived once is not searched again.",
}
