package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const (
	module = "github.com/ofdmlink/ofdmlink/"
	apiExt = ".export"
)

// loadPackages gives the types of a tree's packages, as the compiler exports them.
func loadPackages(tree string, patterns ...string) ([]*packages.Package, error) {
	loaded, err := packages.Load(&packages.Config{Dir: tree, Mode: packages.NeedName | packages.NeedTypes}, patterns...)
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, fmt.Errorf("package %s: %w", p.ID, p.Errors[0])
		}
	}
	return loaded, err
}

// storeAPI keeps each public package's types, so that the check needs no history.
func storeAPI(dir, tree string) error {
	loaded, err := loadPackages(tree, "./...")
	if err != nil {
		return err
	}
	for _, p := range loaded {
		if p.Name == "main" || slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			continue
		}
		var data bytes.Buffer
		if err := gcexportdata.Write(&data, nil, p.Types); err != nil {
			return err
		}
		path := filepath.Join(dir, strings.TrimPrefix(p.PkgPath, module)+apiExt)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, data.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}
