package tomlfile

import (
	"fmt"

	"github.com/pelletier/go-toml/v2/unstable"
)

const (
	maxBytes = 1 << 20
	// maxKeys keeps decoding quick, whose time grows with the square of their number.
	maxKeys = 1000
	// maxItems is for all lists together.
	maxItems = 1000
	// maxText is the most bytes in a key or a value: the longest path on Linux.
	maxText = 4096
)

// checkLimits takes linear time, and leaves faults of syntax to Decode.
func (f *File) checkLimits() error {
	var p unstable.Parser
	var c census
	for p.Reset(f.text); p.NextExpression(); {
		if err := c.add(p.Expression()); err != nil {
			key := p.Expression().Key()
			key.Next()
			return f.Errorf(p.Shape(key.Node().Raw).Start.Line, "%w", err)
		}
	}
	return nil
}

type census struct{ keys, items int }

func (c *census) add(n *unstable.Node) error {
	if n.Kind == unstable.Key {
		c.keys++
	}
	switch {
	case c.keys > maxKeys:
		return fmt.Errorf("the limit is %d keys, far more than there are settings: check the path", maxKeys)
	case c.items > maxItems:
		return fmt.Errorf("the limit is %d items in lists: give fewer", maxItems)
	case len(n.Data) > maxText:
		return fmt.Errorf("%.40q… has %d bytes, and the limit is %d: check the quotes", n.Data, len(n.Data), maxText)
	}
	for children := n.Children(); children.Next(); {
		if n.Kind == unstable.Array {
			c.items++
		}
		if err := c.add(children.Node()); err != nil {
			return err
		}
	}
	return nil
}
