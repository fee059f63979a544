package transfer

import (
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
