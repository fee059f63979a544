// Package dynlib loads C libraries at run time, without cgo.
package dynlib

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Library says where a library is found and how to get it.
type Library struct {
	// Name is as in "hackrf", for libhackrf.
	Name string
	// Versions are the interface numbers to try, best first.
	Versions []string
	// Debian and Homebrew are the packages that hold it.
	Debian, Homebrew string
}

// Load binds each Go function variable in functions, given by its address, to
// the C function of its key. The library stays loaded for good.
func (l Library) Load(functions map[string]any) error {
	var first error
	for _, file := range l.files(runtime.GOOS) {
		handle, err := open(file)
		if err == nil {
			return l.bind(handle, functions)
		}
		first = cmp.Or(first, err)
	}
	return errkind.Errorf(radio.ErrNoLibrary, "lib%s cannot be loaded: %s (%v)", l.Name, l.remedy(runtime.GOOS), first)
}

func (l Library) bind(handle uintptr, functions map[string]any) error {
	for name, function := range functions {
		address, err := symbol(handle, name)
		if err != nil {
			return errkind.Errorf(radio.ErrNoLibrary, "lib%s is too old, since it lacks %s: %s", l.Name, name, l.remedy(runtime.GOOS))
		}
		purego.RegisterFunc(function, address)
	}
	return nil
}

func (l Library) files(system string) []string {
	if system == "windows" {
		// The last is how conda names them.
		return []string{l.Name + ".dll", "lib" + l.Name + ".dll", l.Name + "-" + l.Versions[0] + ".dll"}
	}
	var files []string
	for _, version := range l.Versions {
		if system != "darwin" {
			files = append(files, fmt.Sprintf("lib%s.so.%s", l.Name, version))
			continue
		}
		for _, dir := range []string{"", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"} {
			files = append(files, fmt.Sprintf("%slib%s.%s.dylib", dir, l.Name, version))
		}
	}
	return files
}

func (l Library) remedy(system string) string {
	switch system {
	case "windows":
		return fmt.Sprintf("put a current %s.dll and libusb-1.0.dll beside the program", l.Name)
	case "darwin":
		return "install it with `brew install " + l.Homebrew + "`"
	}
	return "install it, on Debian or Ubuntu with `sudo apt install " + l.Debian + "`"
}

// Handles lets C code refer to Go values by number. A process can make only so
// many callbacks, so each driver makes one and tells its devices apart this way.
type Handles[T any] struct {
	mu     sync.Mutex
	last   uintptr
	values map[uintptr]*T
}

// Add returns a number that stands for v until Remove.
func (h *Handles[T]) Add(v *T) uintptr {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.values == nil {
		h.values = map[uintptr]*T{}
	}
	h.last++
	h.values[h.last] = v
	return h.last
}

// Get returns nil for a number that was removed.
func (h *Handles[T]) Get(id uintptr) *T {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.values[id]
}

// Remove forgets a number.
func (h *Handles[T]) Remove(id uintptr) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.values, id)
}

// GoString copies a C string, which may be null.
func GoString(s *byte) string {
	var text []byte
	for ; s != nil && *s != 0; s = (*byte)(unsafe.Add(unsafe.Pointer(s), 1)) {
		text = append(text, *s)
	}
	return string(text)
}
