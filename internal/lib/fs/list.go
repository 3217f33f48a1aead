package fs

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvml-live/hvml/internal/host"
	"github.com/hvml-live/hvml/internal/lang/exc"
	"github.com/hvml-live/hvml/internal/lang/meter"
	"github.com/hvml-live/hvml/internal/lang/pattern"
	"github.com/hvml-live/hvml/internal/lib"
	"github.com/hvml-live/hvml/internal/lib/filemode"
	"github.com/hvml-live/hvml/interp/value"
)

const (
	allColumns   = "mode nlink uid gid size blksize atime ctime mtime name"
	maxWildcards = 4096 // bytes
)

// entries describes the files that match the call's folder and wildcards, and
// charges size bytes for each.
func entries(c *lib.Call, size int) ([]fs.FileInfo, error) {
	wildcards := c.StringOr(1, "")
	if len(wildcards) > maxWildcards {
		return nil, exc.TooLong.New("the wildcards have more than %d bytes", maxWildcards)
	}
	var filters []*regexp.Regexp
	for wildcard := range strings.SplitSeq(wildcards, ";") {
		wildcard = strings.TrimSpace(wildcard)
		if wildcard != "" {
			filter, err := pattern.Wildcard(wildcard, false)
			if err != nil {
				return nil, err
			}
			filters = append(filters, filter)
		}
	}
	view := c.Host()
	folder := cmp.Or(c.StringOr(0, ""), ".")
	infos, err := lib.Await(c, func(context.Context) ([]fs.FileInfo, error) { return matching(view, folder, filters) })
	if err != nil {
		return nil, err
	}
	return infos, meter.ChargeEach(c, int64(len(infos)), size)
}

func matching(view *host.View, folder string, filters []*regexp.Regexp) (infos []fs.FileInfo, err error) {
	all, err := view.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range all {
		matches := func(filter *regexp.Regexp) bool { return filter.MatchString(entry.Name()) }
		if len(filters) > 0 && !slices.ContainsFunc(filters, matches) {
			continue
		}
		info, err := entry.Info()
		if errors.Is(err, fs.ErrNotExist) { // removed since the folder was read
			continue
		}
		if err != nil {
			return nil, err
		}
		infos = append(infos, info)
	}
	return infos, nil
}

func list(c *lib.Call) (value.Value, error) {
	const keys = 21 // of each entry's object
	infos, err := entries(c, keys*64)
	if err != nil {
		return nil, err
	}
	fields := strings.Fields(allFields)
	items := make([]value.Value, len(infos))
	for i, info := range infos {
		o := value.NewObject(keys)
		o.Set("name", nameValue(info.Name()))
		items[i] = describe(o, info, fields)
	}
	return value.NewArray(items...), nil
}

func listText(c *lib.Call) (value.Value, error) {
	columns, err := selection(c, 2, allColumns, "mode name")
	if err != nil {
		return nil, err
	}
	if !c.Has(2) {
		columns = []string{"name"}
	}
	infos, err := entries(c, 64+16*len(columns))
	if err != nil {
		return nil, err
	}
	lines := make([]value.Value, len(infos))
	cells := make([]string, len(columns))
	for i, info := range infos {
		d := host.DetailsOf(info)
		for j, column := range columns {
			switch column {
			case "name":
				cells[j] = info.Name()
			case "mode":
				cells[j] = filemode.Type(info.Mode()) + filemode.Letters(info.Mode())
			case "atime", "mtime", "ctime":
				cells[j] = timeOf(column, info, d).In(c.Host().Location()).Format("2006-01-02 15:04")
			default:
				cells[j] = strconv.FormatUint(numberOf(column, info, d), 10)
			}
		}
		lines[i] = nameValue(strings.Join(cells, "\t"))
	}
	return value.NewArray(lines...), nil
}
