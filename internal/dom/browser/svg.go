package browser

import (
	"strings"

	"github.com/hvml-live/hvml/internal/dom/edom"
)

// svgTags and svgAttributes have SVG's names with capitals, by their lower case.
var (
	svgTags = byLowerCase(`
		altGlyph altGlyphDef altGlyphItem animateColor animateMotion animateTransform clipPath feBlend feColorMatrix
		feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting feDisplacementMap feDistantLight
		feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode feMorphology
		feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence foreignObject glyphRef linearGradient
		radialGradient textPath`)
	svgAttributes = byLowerCase(`
		attributeName attributeType baseFrequency baseProfile calcMode clipPathUnits diffuseConstant edgeMode
		filterUnits glyphRef gradientTransform gradientUnits kernelMatrix kernelUnitLength keyPoints keySplines keyTimes
		lengthAdjust limitingConeAngle markerHeight markerUnits markerWidth maskContentUnits maskUnits numOctaves
		pathLength patternContentUnits patternTransform patternUnits pointsAtX pointsAtY pointsAtZ preserveAlpha
		preserveAspectRatio primitiveUnits refX refY repeatCount repeatDur requiredExtensions requiredFeatures
		specularConstant specularExponent spreadMethod startOffset stdDeviation stitchTiles surfaceScale systemLanguage
		tableValues targetX targetY textLength viewBox viewTarget xChannelSelector yChannelSelector zoomAndPan`)
)

func byLowerCase(names string) map[string]string {
	table := map[string]string{}
	for name := range strings.FieldsSeq(names) {
		table[strings.ToLower(name)] = name
	}
	return table
}

// ParsedTag returns n's tag as a browser's parser reads it. The parser takes SVG's names in any case,
// but the DOM's methods need the right one.
func ParsedTag(n *edom.Node) string { return respell(n, n.Tag(), svgTags) }

// ParsedAttribute is like ParsedTag, for the name of one of n's attributes.
func ParsedAttribute(n *edom.Node, name string) string { return respell(n, name, svgAttributes) }

func respell(n *edom.Node, name string, table map[string]string) string {
	if n.Space() != edom.SVG {
		return name
	}
	lower := strings.ToLower(name)
	if spelling, ok := table[lower]; ok {
		return spelling
	}
	return lower
}
