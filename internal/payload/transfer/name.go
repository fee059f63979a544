package transfer

import (
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxDepth is the most parts that a path may have.
const maxDepth = 100

// safePath makes of a name from the air a relative path whose parts are all
// safe names. Of a path that is absolute or climbs, only the last part is kept.
func safePath(name string) string {
	if len(name) > maxName {
		name = strings.TrimRight(name, "\x00")
	}
	parts := strings.Split(name, "/")
	climbs := slices.ContainsFunc(parts, func(part string) bool { return part == "" || part == "." || part == ".." })
	if len(parts) == 1 || len(parts) > maxDepth || climbs {
		return fitName(safeName(name), "")
	}
	for i, part := range parts {
		parts[i] = fitName(safeName(strings.ReplaceAll(part, `\`, "_")), "")
	}
	return strings.Join(parts, "/")
}

// sibling is the nth name to try for a file or folder, from 0.
func sibling(name string, n int) string {
	if n == 0 {
		return fitName(name, "")
	}
	return fitName(name, "-"+strconv.Itoa(n))
}

// safeName makes of a name from the air one that is a single, visible entry of
// a folder, and that prints as it reads.
func safeName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	name = strings.Map(func(r rune) rune {
		if r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return '_'
		}
		return r
	}, name)
	if strings.Trim(name, ". ") == "" {
		return "unnamed"
	}
	if name[0] == '.' {
		name = "_" + name[1:]
	}
	if runtime.GOOS == "windows" {
		return portableName(name)
	}
	return name
}

// portableName also avoids what Windows and FAT volumes refuse.
func portableName(name string) string {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, strings.TrimRight(name, ". "))
	if !filepath.IsLocal(name) { // a device, such as NUL
		return "_" + name
	}
	return name
}

// fitName puts suffix before name's extension, and shortens what precedes it
// as far as maxName demands.
func fitName(name, suffix string) string {
	const longestExtension = 16
	extension := path.Ext(name)
	if strings.HasSuffix(name, ".tar"+extension) {
		extension = ".tar" + extension
	}
	if len(extension) > longestExtension {
		extension = ""
	}
	stem := strings.TrimSuffix(name, extension)
	for len(stem)+len(suffix)+len(extension) > maxName {
		_, last := utf8.DecodeLastRuneInString(stem)
		stem = stem[:len(stem)-last]
	}
	return stem + suffix + extension
}
