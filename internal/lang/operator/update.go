package operator

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/pattern"
	"github.com/hvml-live/hvml/interp/value"
)

// Update computes `with op= operand` on old (section 3.1.2.4). If old is a
// class list, "^=" and "$=" apply to each class.
func Update(env meter.Meter, op byte, old, operand value.Value, classes bool) (value.Value, error) {
	if old.Kind().IsContainer() {
		return nil, exc.WrongDataType.New("%c= changes a number or a string, not %s", op, old.Kind())
	}
	// A form's numbers arrive as strings, which would otherwise be added to a number as words.
	isArithmetic := old.Kind().IsNumeric() && strings.IndexByte("+-*/", op) >= 0
	if text, ok := value.AsString(operand); ok && isArithmetic {
		if number, ok := ParseNumber(strings.TrimSpace(text)); ok {
			operand = number
		} else if advisor := AdvisorOf(env); advisor != nil {
			advisor.Advise("%s is not a number, so %c= turns the number that it changes into text",
				describe(operand), op)
		}
	}
	if operand.Kind().IsNumeric() {
		return updateNumber(env, op, old, operand)
	}
	if operand.Kind() != value.KindString {
		return nil, exc.WrongDataType.New("%c= takes a number or a string, not %s", op, operand.Kind())
	}
	by := value.Stringify(operand)
	text := ""
	if old != value.Undefined {
		text = value.Stringify(old)
	}
	tokens := strings.Fields(text)
	// At most, every token grows by the operand, and one token is added.
	count := len(tokens) + 1
	if err := meter.ChargeEach(env, int64(count), len(text)/count+len(by)+1); err != nil {
		return nil, err
	}
	switch {
	case op == '^' && !classes:
		return value.String(by + text), nil
	case op == '$' && !classes:
		return value.String(text + by), nil
	}
	tokens, err := updateTokens(op, tokens, by)
	return value.String(strings.Join(tokens, " ")), err
}

// updateNumber is Update for an operand that is a number: "~=" rounds to so many places, "$=" divides
// and drops the fraction, and "^=" raises to a power.
func updateNumber(env meter.Meter, op byte, old, operand value.Value) (value.Value, error) {
	if !old.Kind().IsNumeric() {
		old = value.Number(value.Numerify(old))
	}
	// `count += 1` leaves an integer an integer, though the literal is not one.
	if n, ok := operand.(value.Number); ok && n == value.Number(int32(n)) {
		operand = value.LongInt(n)
	}
	x, y := value.Numerify(old), value.Numerify(operand)
	switch op {
	case '%':
		y = math.Trunc(math.Abs(y))
		if y == 0 {
			return value.Number(0), nil
		}
		return value.Number(math.Mod(math.Trunc(math.Abs(x)), y)), nil
	case '~':
		scale := math.Pow(10, math.Trunc(min(max(y, 0), 15)))
		return value.Number(math.Round(x*scale) / scale), nil
	case '$':
		if y == 0 {
			return nil, exc.ZeroDivision.New("the right side of $= is zero")
		}
		return value.Number(math.Trunc(x / y)), nil
	case '^':
		return arithmetic(env, "**", old, operand)
	}
	// Cutting the operator out of a constant makes a string of it without allocating.
	i := strings.IndexByte("+-*/", op)
	return arithmetic(env, "+-*/"[i:i+1], old, operand)
}

// updateTokens is Update for the words of a text, such as a class list. "+=" adds words and "-=" removes them.
// "*=", "^=" and "$=" put something before or after each word. The others replace the words that match.
func updateTokens(op byte, tokens []string, by string) ([]string, error) {
	switch op {
	case '+':
		for token := range strings.FieldsSeq(by) {
			if !slices.Contains(tokens, token) {
				tokens = append(tokens, token)
			}
		}
		return tokens, nil
	case '-':
		unwanted := strings.Fields(by)
		return slices.DeleteFunc(tokens, func(token string) bool { return slices.Contains(unwanted, token) }), nil
	case '*', '^', '$':
		before := op == '^'
		if op == '*' {
			by, before = strings.CutPrefix(by, "^")
		}
		for i := range tokens {
			if before {
				tokens[i] = by + tokens[i]
			} else {
				tokens[i] += by
			}
		}
		return tokens, nil
	}
	matcher, replacement, err := parseReplacement(op, strings.TrimSpace(by))
	if err != nil {
		return nil, err
	}
	for i, token := range tokens {
		if matcher.MatchString(token) {
			tokens[i] = replacement
		}
	}
	return slices.DeleteFunc(tokens, func(token string) bool { return token == "" }), nil
}

// parseReplacement splits an operand into what it matches and the replacement. The first is a word for "%=",
// a wildcard for "~=", and a regular expression between slashes for "/=".
func parseReplacement(op byte, by string) (matcher *regexp.Regexp, replacement string, err error) {
	first, replacement, _ := strings.Cut(by, " ")
	switch op {
	case '%':
		matcher, err = pattern.Regexp("^"+regexp.QuoteMeta(first)+"$", "")
	case '~':
		matcher, err = pattern.Wildcard(first, false)
	default:
		end := 1
		for ; end < len(by) && by[end] != '/'; end++ {
			if by[end] == '\\' {
				end++
			}
		}
		if !strings.HasPrefix(by, "/") || end >= len(by) {
			return nil, "", exc.InvalidValue.New(`/= takes "/pattern/ replacement", not %.40q`, by)
		}
		replacement = by[end+1:]
		matcher, err = pattern.Regexp(by[1:end], "")
	}
	return matcher, strings.TrimSpace(replacement), err
}
