package sqlite

import (
	"slices"
	"strings"
	"unicode"
)

// This file tells kinds of statement apart by their first words.

// skipBlank drops leading space, comments and semicolons.
func skipBlank(sql string) string {
	for {
		sql = strings.TrimLeft(sql, " \t\n\f\r;\uFEFF")
		switch {
		case strings.HasPrefix(sql, "--"):
			_, sql, _ = strings.Cut(sql, "\n")
		case strings.HasPrefix(sql, "/*"):
			_, sql, _ = strings.Cut(sql[2:], "*/")
		default:
			return sql
		}
	}
}

// firstWords returns, in upper case, the bare words that a statement starts
// with. There are enough for CREATE UNIQUE INDEX IF, and always at least one.
func firstWords(sql string) []string {
	const most = 4
	var words []string
	for len(words) < most {
		start := skipBlank(sql)
		sql = strings.TrimLeftFunc(start, isInWord)
		word := start[:len(start)-len(sql)]
		if word == "" && len(words) > 0 {
			break
		}
		words = append(words, strings.ToUpper(word))
	}
	return words
}

func isInWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }

func (r *request) startsWith(keywords ...string) bool { return slices.Contains(keywords, r.keyword) }

// mayOnlyRead reports whether the statement is worth trying without the writer's turn.
func (r *request) mayOnlyRead() bool {
	return r.startsWith("SELECT", "VALUES", "WITH", "PRAGMA", "EXPLAIN") || r.isConditionalDefinition() || r.isCopy()
}

// changesRows is true of a WITH that only reads too, so ask SQLite as well.
func (r *request) changesRows() bool {
	return r.startsWith("INSERT", "UPDATE", "DELETE", "REPLACE", "WITH")
}

// isConditionalDefinition matches CREATE … IF NOT EXISTS and DROP … IF EXISTS.
func (r *request) isConditionalDefinition() bool {
	return r.startsWith("CREATE", "DROP") && slices.Contains(r.words, "IF")
}

// isCopy matches VACUUM INTO, which writes only to its new file.
func (r *request) isCopy() bool { return r.keyword == "VACUUM" && slices.Contains(r.words, "INTO") }

// isPlainBegin matches a BEGIN that does not say when to take its locks.
func (r *request) isPlainBegin() bool {
	if r.keyword != "BEGIN" {
		return false
	}
	text := strings.ToUpper(strings.TrimRight(skipBlank(r.sql), " \t\n\r;"))
	return text == "BEGIN" || text == "BEGIN TRANSACTION"
}

// isRollback does not match a rollback to a savepoint.
func (r *request) isRollback() bool {
	return r.keyword == "ROLLBACK" && !slices.Contains(r.words, "TO")
}

func (r *request) isCommit() bool { return r.startsWith("COMMIT", "END") }

func (r *request) endsTransaction() bool { return r.isCommit() || r.isRollback() }
