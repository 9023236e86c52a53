//! For each fault, a short program that shows it.

use super::Fault::{self, *};
use super::{End, Machine};

/// Defines a function that allocates enough for one collection, and to reuse what that freed.
const CHURN: &str = "(= churn (fn () (let i 0) (while (< i 200) (list i i) (= i (+ i 1)))))";

/// Defines a function that nests `n` calls, and fails in the innermost unless `x` is a number.
const DIVE: &str = "(= dive (fn (n x) (if (< n 1) (+ x 1) (+ 1 (dive (- n 1) x)))))";

const LONG_STRING: &str = "\"This string has more bytes than the buffer of a hurried port, \
                           which holds 127 and a terminator, so its last words go missing there.\"";

#[rustfmt::skip]
const WITNESSES: &[(Fault, &[&str])] = &[
    // Reading tokens
    (CrIsNotSpace, &["'(a\rb)"]),
    (FormFeedIsSpace, &["'(a\x0cb)"]),
    (CommentEndsAtCr, &["(+ 1 ; a\r 10\n 2)"]),
    (SemicolonInToken, &["'(a;b\n)"]),
    (QuoteMarkEndsToken, &["'(a'b)"]),
    (DoubleQuoteEndsToken, &[r#"'(a"b")"#]),
    (TokenLimitOffByOne, &["aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"]),
    (TokenLimitInCharacters, &["éééééééééééééééééééééééééééééééé"]),
    (LongTokenCut, &["aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"]),
    (NamesComparedOnPrefix, &[
        "(is 'abcdefghijklmnopqrstuvwxyz-abcde 'abcdefghijklmnopqrstuvwxyz-abcdE)",
    ]),
    (NamesComparedByHash, &["(is 'Aa 'BB)"]),
    (NamesIgnoreCase, &["(is 'a 'A)"]),
    (NilIsASymbol, &["(not 'nil)"]),
    (NilIgnoresCase, &["'NIL"]),

    // Reading lists
    (DotSplitsFromName, &["'(a .b)"]),
    (DotStringIsDot, &[r#"'(a "." b)"#]),
    (QuoteMarkMustTouch, &["' a"]),
    (QuoteMarkHoldsPrimitive, &["((fn (quote) '1) list)"]),
    (EndOfInputClosesLists, &["(+ 1 2"]),
    (StrayBracketSkipped, &[")"]),

    // Reading strings
    (UnknownEscapeKept, &[r#""\q""#]),
    (ExtraEscapes, &[r#""\b""#]),
    (NoCrEscape, &[r#""\r""#]),
    (EscapedLineEndDropped, &["\"a\\\nb\""]),
    (StringEndLooksBehind, &[r#""a\\""#]),
    (StringEndsAtLineEnd, &["\"a\nb\""]),
    (StringFoldsCrLf, &["\"a\r\nb\""]),
    (StringBytesAsLatin1, &[r#""é""#]),
    (LongStringCut, &[LONG_STRING]),

    // Reading numbers
    (NumberPrefixSuffices, &["'1+"]),
    (UnderscoresInNumbers, &["'1_000"]),
    (NoPlusSign, &["+5"]),
    (NoLeadingPoint, &[".5"]),
    (NoTrailingPoint, &["5."]),
    (NoCapitalExponent, &["1E3"]),
    (NoHexadecimal, &["0x10"]),
    (NoHexadecimalFraction, &["0x1.8"]),
    (InfAndNanAreSymbols, &["inf"]),
    (LeadingZeroIsOctal, &["010"]),
    (WholeLiteralWraps, &["3000000000"]),
    (MinusZeroReadsAsZero, &["(/ 1 -0)"]),
    (LiteralRoundedOnce, &["(is 1 1.0000000596046447753906251)"]),

    // Arithmetic
    (NumbersAreDoubles, &["(is 16777216 16777217)"]),
    (NarrowedOnlyAtEnd, &["(+ 1e8 1 -1e8)"]),
    (SubnormalsFlushed, &["1e-40"]),
    (OverflowSaturates, &["(* 1e38 10)"]),
    (EmptySumIsZero, &["(+)"]),
    (SumStartsAtZero, &["(+ -0 -0)"]),
    (LoneMinusNegates, &["(- 5)"]),
    (LoneDivideInverts, &["(/ 4)"]),
    (LoneOperandUnchecked, &["(+ 'a)"]),
    (ProductStopsAtZero, &["(* 0 -1)"]),
    (DivideByZeroIsError, &["(/ 1 0)"]),
    (DivisorSignOfZeroLost, &["(/ 1 -0)"]),
    (DivideByReciprocal, &["(is (/ 41 41) 1)"]),
    (NilCountsAsZero, &["(+ 1 nil)"]),
    (LessEqualIsNotGreater, &["(<= nan 1)"]),
    (ComparisonsChain, &["(< 1 2 0)"]),

    // Order of evaluation
    (HeadEvaluatedLast, &["(= f (fn () 1))", "(f (= f (fn () 2)))"]),
    (BadHeadReportedLate, &["(1 (print 2))"]),
    (ArgumentsRightToLeft, &["((fn ()) (print 1) (print 2))"]),
    (ListRightToLeft, &["(list (print 1) (print 2))"]),
    (ConsRightToLeft, &["(cons (print 1) (print 2))"]),
    (OperandsCheckedLate, &["(+ 'a (print 1))"]),
    (ComparisonChecksLate, &["(< 'a (print 1))"]),
    (SetterChecksLate, &["(setcar 1 (print 2))"]),
    (PrintEvaluatesAllFirst, &["(print 1 (print 2))"]),

    // Arguments and parameters
    (SurplusOperandsEvaluated, &["(car nil (print 1))"]),
    (MissingOperandIsNil, &["(cons 1)"]),
    (SurplusArgumentsSkipped, &["((fn ()) (print 1))"]),
    (SurplusArgumentIsError, &["((fn ()) 1)"]),
    (MissingArgumentIsError, &["((fn (a)))"]),
    (MissingArgumentUnbound, &["(= a 1)", "((fn (a) a))"]),
    (EmptyRestUnbound, &["(= a 1)", "((fn a a))"]),
    (FirstDuplicateWins, &["((fn (a a) a) 1 2)"]),
    (ParametersChecked, &["((fn (1 a) a) 1 2)"]),
    (DottedTailIgnored, &["(list 1 . 2)"]),

    // Limits
    (ArgumentsCutAt16, &["(list 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1)"]),
    (ArgumentLimit64, &[
        "(do (while (< (or i 0) 65) (= a (cons 1 a)) (= i (+ (or i 0) 1))))",
        "((mac () (cons 'list a)))",
    ]),
    (ParametersCutAt8, &["((fn (a b c d e f g h i) i) 1 2 3 4 5 6 7 8 9)"]),
    (ShallowStack, &[DIVE, "(dive 33 1)"]),

    // Truth and control
    (ZeroIsFalse, &["(if 0 1 2)"]),
    (NanIsFalse, &["(if nan 1 2)"]),
    (EmptyStringIsFalse, &[r#"(if "" 1 2)"#]),
    (TIsConstant, &["((fn (t) t) 1)"]),
    (TruthReadsVariable, &["(= t 1)", "(not nil)"]),
    (IfDoesNotChain, &["(if nil 1 2 3)"]),
    (ElseEvaluatedTwice, &["(if nil 1 (do (print 2) 3))"]),
    (EmptyAndIsTrue, &["(and)"]),
    (AndGivesT, &["(and 1 2)"]),
    (OrEvaluatesTwice, &["(or (do (print 1) 2) 3)"]),
    (WhileGivesValue, &["(while (not a) (= a 1) 2)"]),

    // Variables and scope
    (DynamicScope, &["(= f (fn () a))", "((fn (a) (f)) 1)"]),
    (ClosureCopiesScope, &["(do (let a 1) ((fn () (= a 2))) a)"]),
    (NilGlobalIsError, &["a"]),
    (NilLocalShowsGlobal, &["(= a 1)", "((fn (a) a) nil)"]),
    (TopLevelLetSetsGlobal, &["(let a 1)", "a"]),
    (IdleLetEvaluates, &["(let a (print 1))"]),
    (IdleLetUnchecked, &["(let 1 2)"]),
    (LastLetSkipped, &["(do (let a (print 1)))"]),
    (LetInBranchBinds, &["(do (if t (let a 1)) a)"]),
    (LetLeaksFromDo, &["(do (do (let a 1)) a)"]),
    (LetLeaksToNextPass, &["(= i 0)", "(while (< i 2) (print a) (let a 1) (= i (+ i 1)))"]),
    (PassesShareBindings, &[
        "(= i 0)", "(while (< i 2) (let a i) (= f (or f (fn () a))) (= i (+ i 1)))", "(f)",
    ]),
    (LetIsRecursive, &["(do (let a 1) (let a a) a)"]),
    (LetOverwritesLocal, &["(do (let a 1) (do (let a 2)) a)"]),
    (LetGivesValue, &["(do (let a 1))"]),
    (SetGivesValue, &["(= a 1)"]),
    (SetMakesLocal, &["((fn () (= a 1)))", "a"]),
    (SetSkipsNilLocal, &["((fn (a) (= a 1) a))"]),
    (SetPrefersOuterLocal, &["(do (let a 1) (let a 2) (= a 3) a)"]),
    (SpecialFormsByName, &["((fn (if) (if 1 2)) list)"]),
    (OperatorsByName, &["((fn (+) (+ 3 4)) *)"]),
    (GlobalCalleeCached, &[
        "(= f (fn () 1))", "(= g (fn () (f)))", "(g)", "(= f (fn () 2))", "(g)",
    ]),

    // Macros
    (MacroExpandsEachTime, &["(= m (mac () (print 1) '(do)))", "(= f (fn () (m)))", "(f)", "(f)"]),
    (AtomExpandsEachTime, &["(= m (mac () (print 1) 2))", "(= f (fn () (m)))", "(f)", "(f)"]),
    (LocalMacroExpandsEachTime, &[
        "(= f (fn (m) (m)))", "(f (mac () '(+ 1)))", "(f (mac () '(+ 2)))",
    ]),
    (MacroArgumentsEvaluated, &["((mac (a) 1) (print 2))"]),
    (MacroFormsCopied, &[
        "(= m (mac a (print (is a old)) (= old a) (car 1)))", "(= f (fn () (m 1)))", "(f)", "(f)",
    ]),
    (MacroCapturesNothing, &["(do (let a 1) ((mac () a)))"]),
    (MacroBodySeesCaller, &["(= m (mac () a))", "(do (let a 1) (m))"]),
    (ExpansionInMacroScope, &["((mac (a) '(list a)) 1)"]),
    (ExpansionCopied, &[
        "(= a (list '+ 1))", "(= f (fn () ((mac () a))))", "(f)", "(setcar (cdr a) 2)", "(f)",
    ]),
    (NilExpansionIsTrue, &["(if ((mac ())) 1 2)"]),
    (SymbolExpansionIsGlobal, &["(do (let a 1) ((mac () 'a)))"]),
    (ExpandedLetMissedOnce, &["(do ((mac () '(let a 1))) a)"]),

    // Pairs and identity
    (IsComparesStructure, &["(is '(1) '(1))"]),
    (IsComparesBits, &["(is 0 -0)"]),
    (IsHasTolerance, &["(is 1e-8 0)"]),
    (StringsByIdentity, &[r#"(is "a" "a")"#]),
    (StringEqualsItsExtension, &[r#"(is "a" "ab")"#]),
    (StringsComparedOnPrefix, &[
        r#"(is "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa1" "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa2")"#,
    ]),
    (SymbolEqualsString, &[r#"(is 'a "a")"#]),
    (FunctionsEqualByCode, &["(= f (fn () (fn () 1)))", "(is (f) (f))"]),
    (QuoteCopies, &["(= f (fn () '(1)))", "(is (f) (f))"]),
    (ConsCopiesTail, &["(= a '(1))", "(is a (cdr (cons 0 a)))"]),
    (SetcdrCopiesTail, &["(= a '(1))", "(= b '(2))", "(setcdr a b)", "(is (cdr a) b)"]),
    (SetCopiesList, &["(= a '(1))", "(= b a)", "(is a b)"]),
    (ArgumentsCopied, &["(= a '(1))", "((fn (b) (is a b)) a)"]),
    (CarOfNilIsError, &["(car nil)"]),
    (CdrOfAtomIsNil, &["(cdr 1)"]),
    (NilIsNotAtom, &["(atom nil)"]),
    (SetterGivesValue, &["(setcar '(1) 2)"]),
    (SettingNilIgnored, &["(setcar nil 1)"]),

    // Printing numbers
    (SixDigits, &["1234567"]),
    (ShortestDigits, &["(/ 1 3)"]),
    (TiesRoundUp, &["1234566.5"]),
    (WholeNumbersInFull, &["12345678"]),
    (MinusZeroPrintsAsZero, &["-0"]),
    (NotationChosenBeforeRounding, &["0.0001"]),
    (SmallNumbersStayPlain, &["0.00001"]),
    (ExponentUnpadded, &["1e7"]),
    (ExponentZerosTrimmed, &["1.5e10"]),

    // Printing other values
    (PrintGivesValue, &["(print 1)"]),
    (EmptyPrintWritesNothing, &["(print)"]),
    (PrintSpacesLate, &["(print 1 (print 2))"]),
    (PrintSkipsLeadingSpace, &[r#"(print "" 1)"#]),
    (StringUsedAsFormat, &[r#""%%""#]),
    (InnerQuoteUnescaped, &[r#"(list "\"")"#]),
    (BackslashEscaped, &[r#"(list "\\")"#]),
    (LineEndEscaped, &[r#"(list "\n")"#]),
    (TailStringUnquoted, &[r#"(cons 1 "a")"#]),
    (InnerNilAsBrackets, &["'(nil)"]),
    (QuotationAbbreviated, &["''a"]),
    (SharingTakenForCycle, &["(= a '(1))", "(list a a)"]),
    (DeepListElided, &["'(((((((((((((((((())))))))))))))))))"]),
    (LongListElided, &["(= i 0)", "(while (< i 65) (= a (cons i a)) (= i (+ i 1)))", "a"]),

    // After an error
    (ErrorKeepsLocals, &["(do (let a 1) (car a))", "a"]),
    (ErrorRestoresGlobals, &["(do (= a 1) (car a))", "a"]),
    (ErrorLeaksDepth, &[
        DIVE, "(dive 30 nil)", "(dive 30 nil)", "(dive 30 nil)", "(dive 30 nil)", "(dive 30 1)",
    ]),
    (ErrorDropsUnfinishedLine, &["(print 1 (car 2))"]),

    // The collector
    (GcForgetsArguments, &[CHURN, "(list (list 1) (churn))"]),
    (GcForgetsCallee, &[CHURN, "((fn () 1) (churn))"]),
    (GcForgetsFirstOperand, &[CHURN, "(cons (list 1) (churn))"]),
    (GcForgetsResult, &["(= i 0)", "(while (< i 300) (= a (cons i nil)) (= i (+ (car a) 1)))"]),
    (GcForgetsCallersLocals, &[CHURN, "(do (let a 1) (churn) a)"]),
    (GcForgetsRunningBody, &[CHURN, "((fn () (churn) (+ 1 2)))"]),
    (GcForgetsMacroCall, &[CHURN, "(= m (mac () (churn) '(+ 1 2)))", "(m)"]),
    (GcForgetsUnfinishedForm, &[
        "(= i 0)", "(while (< i 220) (list i) (= i (+ i 1)))",
        "'((1 2 3 4 5 6 7 8 9) (1 2 3 4 5 6 7 8 9) (1 2 3 4 5 6 7 8 9))",
    ]),
    (GcForgetsBuiltInNames, &[CHURN, "(= t (list 1))", "(churn)", "t"]),
    (GcForgetsCapturedScope, &[CHURN, "(do (let a 1) (= f (fn () a)))", "(churn)", "(f)"]),
    (GcForgetsMacroScope, &[CHURN, "(do (let a 1) (= m (mac () a)))", "(churn)", "(m)"]),
    (GcForgetsParameters, &[CHURN, "(= f (fn (a) a))", "(churn)", "(f 1)"]),
    (GcForgetsDottedTail, &[CHURN, r#"(= a (cons 1 "b"))"#, "(churn)", "a"]),
    (GcStopsAtDepth, &[
        CHURN, "(= i 0)", "(while (< i 40) (= a (list a)) (= i (+ i 1)))", "(churn)", "a",
    ]),
    (GcSkipsOldObjects, &[
        CHURN, "(= a (list 1))", "(churn)", "(setcar a (list 2))", "(churn)", "a",
    ]),
];

fn answers(fault: Option<Fault>, inputs: &[&str]) -> Vec<(String, End)> {
    let mut machine = Machine::new(crate::Switch::new(fault));
    inputs.iter().map(|input| machine.answer(input)).collect()
}

/// The text of each answer and whether it failed. The wording of an error does not count.
fn observed(fault: Option<Fault>, inputs: &[&str]) -> Vec<(String, bool)> {
    answers(fault, inputs).into_iter().map(|(text, end)| (text, end != End::Value)).collect()
}

#[test]
fn every_fault_has_one_witness() {
    let witnessed: Vec<Fault> = WITNESSES.iter().map(|&(fault, _)| fault).collect();
    assert_eq!(witnessed, Fault::ALL);
}

#[test]
fn every_witness_shows_its_fault() {
    let hidden: Vec<Fault> = WITNESSES
        .iter()
        .filter(|&&(fault, inputs)| observed(Some(fault), inputs) == observed(None, inputs))
        .map(|(fault, _)| *fault)
        .collect();
    assert!(hidden.is_empty(), "no difference with {hidden:?}");
}

#[test]
fn no_witness_strains_the_sound_machine() {
    for (fault, inputs) in WITNESSES {
        for (_, end) in answers(None, inputs) {
            assert!(matches!(end, End::Value | End::Error(_)), "{fault:?}: {end:?}");
        }
    }
}
