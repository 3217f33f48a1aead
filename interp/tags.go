package interp

import "strings"

// A runFunc does what an element does, in the frame that has been made for it.
type runFunc func(f *frame) error

// A tagSpec says how a tag runs.
type tagSpec struct {
	run runFunc
	// attributes has the names of those that it takes, with spaces between. "in" and the adverbs go without saying.
	attributes string
	traits     trait
}

// A trait is a way in which a tag runs differently from most. Each is a bit, so that a tag has a set.
type trait uint8

const (
	// usesContent makes data before the first child the tag's own input.
	usesContent trait = 1 << iota
	// ownsChildren means that the run function decides whether, and how often, the children run.
	ownsChildren
	// handler elements run only after an exception.
	handler
	// frameless elements run in their parent's frame.
	frameless
	// transparent elements pass on their parent's `$^`.
	transparent
	// inPlace elements run a group as their own content, and take no result from it.
	inPlace
	// followsData elements say `responsively`, and run as a view.
	followsData
)

// These keys of tagSpecs stand for any foreign element, for text, and for data between tags.
const (
	foreignKey = "#foreign"
	textKey    = "#text"
	dataKey    = "#data"
)

// tagSpecs returns how each tag runs. A new verb needs a row here, a run function in a tag_*.go file, and
// its name among the tags of package syntax. A row without a run function is run by the element's parent.
func tagSpecs() map[string]*tagSpec {
	const resource = " from via with"
	const template = " src param method"
	execute := &tagSpec{runExecute, "on with", usesContent | inPlace}
	return map[string]*tagSpec{
		foreignKey: {runForeign, "", transparent | ownsChildren},
		textKey:    {nil, "", frameless},
		dataKey:    {nil, "", frameless},

		"hvml": {runRoot, "target template", ownsChildren},
		"head": {runSection, "", 0},
		"body": {runSection, "", 0},

		"archetype": {runTemplate, "name type at" + template, usesContent},
		"archedata": {runTemplate, "name at" + template, usesContent},
		"except":    {nil, "type" + template, usesContent | handler},
		"error":     {nil, "type" + template, usesContent | handler},
		"catch":     {nil, "for", handler},

		"init":   {runInit, "as at against for on" + resource, usesContent},
		"bind":   {runBind, "as at on against", usesContent},
		"update": {runUpdate, "on at to by" + resource, usesContent},
		"erase":  {runErase, "on at", 0},
		"clear":  {runClear, "on", 0},

		"test":    {runTest, "on with by", 0},
		"match":   {runMatch, "on with for", ownsChildren},
		"differ":  {runDiffer, "on", transparent},
		"inherit": {runInherit, "on", transparent},
		"choose":  {runChoose, "on by with", 0},
		"reduce":  {runReduce, "on by with", 0},
		"sort":    {runSort, "on by with against", 0},
		"adapt":   {runAdapt, "on with", 0},
		"iterate": {runIterate, "on by with onlyif while against", ownsChildren},

		"define":  {runDefine, "as at" + resource, ownsChildren},
		"execute": execute,
		"include": execute,
		"call":    {runCall, "on with as at within", usesContent},
		"return":  {runReturn, "with", usesContent},
		"back":    {runBack, "to with", usesContent},
		"exit":    {runExit, "with", usesContent},

		"observe": {runObserve, "on against for as at with", usesContent | ownsChildren},
		"forget":  {runForget, "on against at for", 0},
		"fire":    {runFire, "on for with", usesContent},

		"load":    {runLoad, "on as at within onto" + resource, usesContent},
		"request": {runRequest, "on to with as at", usesContent},
		"sleep":   {runSleep, "with for", 0},
	}
}

func (e *element) is(t trait) bool { return e.traits&t != 0 }

func (s *tagSpec) takes(attribute string) bool {
	for name := range strings.FieldsSeq(s.attributes) {
		if name == attribute {
			return true
		}
	}
	return false
}
