package twoway

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"
)

// sshd must be run by its whole path.
const sshd = "/usr/sbin/sshd"

const serverConfig = `ListenAddress %s
HostKey %[2]s/host
AuthorizedKeysFile %[2]s/user.pub
PasswordAuthentication no
KbdInteractiveAuthentication no
StrictModes no
PidFile none
Subsystem sftp internal-sftp
`

const clientConfig = `IdentityFile %s/user
IdentitiesOnly yes
BatchMode yes
UserKnownHostsFile %[1]s/known
StrictHostKeyChecking accept-new
`

// ServeSSH starts a server in the far namespace alone, for a key that lasts as long as the Rig.
func (r *Rig) ServeSSH() error {
	for _, key := range []string{"host", "user"} {
		if out, err := r.command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key).CombinedOutput(); err != nil {
			return fmt.Errorf("ssh-keygen: %w: %s", err, out)
		}
	}
	err := errors.Join(
		os.MkdirAll("/run/sshd", 0o755), // an empty folder that sshd insists on, and that its service would make
		r.write("sshd_config", fmt.Appendf(nil, serverConfig, FarIPv4, r.dir)),
		r.write("ssh_config", fmt.Appendf(nil, clientConfig, r.dir)))
	if err == nil {
		_, err = r.launch(r.at(far, sshd, "-D", "-e", "-f", filepath.Join(r.dir, "sshd_config")), "listening")
	}
	return err
}

func (r *Rig) write(name string, data []byte) error {
	return os.WriteFile(filepath.Join(r.dir, name), data, 0o600)
}

// Login runs a command over ssh, and returns how long that took.
func (r *Rig) Login() (time.Duration, error) {
	began := time.Now()
	out, err := r.run("ssh -F ssh_config " + FarIPv4 + " echo $SSH_CONNECTION")
	if err == nil && !bytes.Contains(out, []byte(FarIPv4+" 22")) {
		err = fmt.Errorf("the login answered %q", out)
	}
	return time.Since(began), err
}

// Copy sends random bytes with scp, checks them, and returns how long the copy took.
func (r *Rig) Copy(size int) (time.Duration, error) {
	sent, copied := make([]byte, size), filepath.Join(r.dir, "copy")
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent) // it never fails
	if err := r.write("original", sent); err != nil {
		return 0, err
	}
	began := time.Now()
	if _, err := r.run("scp -F ssh_config original " + FarIPv4 + ":" + copied); err != nil {
		return 0, err
	}
	took := time.Since(began)
	arrived, err := os.ReadFile(copied)
	if err == nil && !bytes.Equal(arrived, sent) {
		err = fmt.Errorf("the copy's %d bytes differ from the %d sent", len(arrived), size)
	}
	return took, err
}
