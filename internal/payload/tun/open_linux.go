package tun

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const clonePath = "/dev/net/tun"

// Open creates the interface, gives it its addresses and brings it up. Of one that
// exists it changes only what differs, so its owner needs no privilege.
func Open(c Config) (*Device, error) {
	file, err := attach(c.Name)
	if err != nil {
		return nil, c.explain(err)
	}
	if err := c.configure(); err != nil {
		file.Close()
		return nil, c.explain(err)
	}
	return &Device{file}, nil
}

func attach(name string) (*os.File, error) {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return nil, err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
	fd, err := unix.Open(clonePath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: clonePath, Err: err}
	}
	if err := unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err != nil {
		unix.Close(fd)
		return nil, os.NewSyscallError("TUNSETIFF", err)
	}
	// Go's poller may have the descriptor only now that it has an interface.
	return os.NewFile(uintptr(fd), name), nil
}

func (c Config) configure() error {
	link, err := netlink.LinkByName(c.Name)
	if err != nil {
		return err
	}
	if c.MTU != 0 && c.MTU != link.Attrs().MTU {
		if err := netlink.LinkSetMTU(link, c.MTU); err != nil {
			return fmt.Errorf("setting the MTU: %w", err)
		}
	}
	for _, address := range c.Addresses {
		if err := assign(link, address); err != nil {
			return fmt.Errorf("adding the address %s: %w", address, err)
		}
	}
	if link.Attrs().Flags&net.FlagUp != 0 {
		return nil
	}
	// Asking for routers would only wake an idle link. Where this is not allowed, it does so now and then.
	_ = os.WriteFile("/proc/sys/net/ipv6/conf/"+c.Name+"/router_solicitations", []byte("0"), 0)
	if err := netlink.LinkSetUp(link); err != nil {
		return fmt.Errorf("bringing it up: %w", err)
	}
	preferCubic(link)
	return nil
}

// preferCubic has this host's TCP use CUBIC on the interface's routes. BBR sizes its window by the shortest
// round trip and so leaves a link that takes long turns half idle. Where this fails, the system's choice stays.
func preferCubic(link netlink.Link) {
	routes, _ := netlink.RouteList(link, netlink.FAMILY_ALL)
	for _, route := range routes {
		if route.Dst != nil && route.Dst.IP.IsGlobalUnicast() {
			route.Congctl, route.Flags = "cubic", 0
			_ = netlink.RouteReplace(&route)
		}
	}
}

func assign(link netlink.Link, prefix netip.Prefix) error {
	ip := prefix.Addr()
	address := netlink.Addr{IPNet: &net.IPNet{IP: ip.AsSlice(), Mask: net.CIDRMask(prefix.Bits(), ip.BitLen())}}
	if present, _ := netlink.AddrList(link, netlink.FAMILY_ALL); slices.ContainsFunc(present, address.Equal) {
		return nil
	}
	err := netlink.AddrAdd(link, &address)
	if ip.Is6() && (errors.Is(err, unix.EACCES) || errors.Is(err, unix.EOPNOTSUPP)) {
		return errors.New("IPv6 is turned off here: use an IPv4 address, or set net.ipv6.conf.default.disable_ipv6 to 0")
	}
	return err
}

// explain adds the remedy.
func (c Config) explain(err error) error {
	_, lookErr := net.InterfaceByName(c.Name)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to set up the interface %s (%w): that takes CAP_NET_ADMIN and access to %s. "+
			"Run as root with sudo; or grant it once with: sudo setcap cap_net_admin+ep %s; or have the interface made for you with: %s",
			c.Name, err, clonePath, program(), c.byHand())
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ENODEV):
		return fmt.Errorf("%w: load the driver with sudo modprobe tun, or give the container --device %s --cap-add NET_ADMIN", err, clonePath)
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("another program has the interface %s: stop it, or choose another name", c.Name)
	case errors.Is(err, unix.EINVAL) && lookErr == nil:
		return fmt.Errorf("the interface %s exists and is of another kind: choose another name", c.Name)
	}
	return fmt.Errorf("the interface %s: %w", c.Name, err)
}

func program() string {
	if path, err := os.Executable(); err == nil {
		return path
	}
	return os.Args[0]
}

// byHand lists the commands that make the interface for this user.
func (c Config) byHand() string {
	commands := []string{fmt.Sprintf("sudo ip tuntap add dev %s mode tun user %d", c.Name, os.Getuid())}
	for _, address := range c.Addresses {
		commands = append(commands, fmt.Sprintf("sudo ip address add %s dev %s", address, c.Name))
	}
	up := "sudo ip link set " + c.Name + " up"
	if c.MTU != 0 {
		up += fmt.Sprint(" mtu ", c.MTU)
	}
	return strings.Join(append(commands, up), " && ")
}
