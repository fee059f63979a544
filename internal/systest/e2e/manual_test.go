//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	projectRoot = "../../.."
	readme      = projectRoot + "/README.md"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```.*?```")
	codeSpan    = regexp.MustCompile("`([^`]+)`")
	longFlag    = regexp.MustCompile(`(?:^|\s)(--[a-z][a-z0-9-]*)`)
	listedFlag  = regexp.MustCompile(`(?m)^  (?:-.,|   ) (--[a-z0-9-]+)`)
	// invocation runs from one of our commands to the end of its arguments.
	invocation = regexp.MustCompile(`\b(ofdm(?:tx|rx|link|sim(?: (?:air|channel|list|replay|run))?))\)?"? ([^|;&#\n]*)`)
	localLink  = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// manual gives the text of the README and of each page, by its path.
func manual(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(projectRoot + "/docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatal("no pages", err)
	}
	pages := map[string]string{}
	for _, path := range append(paths, readme) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// captures gives the first group of each match.
func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestEveryFlagInTheManualExists(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const anyCommand = "any command"
	flags := map[string][]string{}
	for _, command := range []string{
		"ofdmtx", "ofdmrx", "ofdmlink", "ofdmsim", "ofdmsim air", "ofdmsim channel", "ofdmsim list", "ofdmsim replay", "ofdmsim run",
	} {
		flags[command] = captures(listedFlag, f.run(0, "%s --help", command).stdout.String())
		flags[anyCommand] = append(flags[anyCommand], flags[command]...)
	}
	for path, text := range manual(t) {
		check := func(command, arguments string) {
			for _, flag := range captures(longFlag, arguments) {
				if !slices.Contains(flags[command], flag) {
					t.Errorf("%s names %s, which is no flag of %s", filepath.Base(path), flag, command)
				}
			}
		}
		spans := captures(codeSpan, fencedBlock.ReplaceAllString(text, ""))
		for _, code := range append(fencedBlock.FindAllString(text, -1), spans...) {
			if strings.HasPrefix(code, "--") {
				check(anyCommand, code)
			}
			for _, match := range invocation.FindAllStringSubmatch(strings.ReplaceAll(code, "\\\n", ""), -1) {
				check(match[1], match[2])
			}
		}
	}
}

// anchors names a page's headings as GitHub does.
func anchors(text string) (names []string) {
	for _, title := range captures(heading, fencedBlock.ReplaceAllString(text, "")) {
		names = append(names, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(title), ""), " ", "-"))
	}
	return names
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	t.Parallel()
	pages := manual(t)
	for path, text := range pages {
		prose := codeSpan.ReplaceAllString(fencedBlock.ReplaceAllString(text, ""), "")
		for _, link := range localLink.FindAllStringSubmatch(prose, -1) {
			target, anchor := path, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s has a dead link: %s", filepath.Base(path), link[0][1:])
			}
		}
	}
}

func TestReadmeLinksEveryPage(t *testing.T) {
	t.Parallel()
	pages := manual(t)
	for path := range pages {
		if name := "docs/" + filepath.Base(path); path != readme && !strings.Contains(pages[readme], "("+name+")") {
			t.Errorf("the README does not link %s", name)
		}
	}
}
