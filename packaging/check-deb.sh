#!/usr/bin/env bash
# Builds this machine's package, unpacks it outside the checkout and tries it
# there. It installs nothing, and needs dpkg-deb and systemd-analyze.
set -euo pipefail

fail() {
	echo "check-deb: $*" >&2
	exit 1
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
version=0.0.0+check
VERSION=$version DIST=$work TRIMPATH=false "$(dirname "$0")/build-deb.sh" "$(dpkg --print-architecture)"

cd "$work"
dpkg-deb --raw-extract ofdmlink_*.deb root
export PATH=$work/root/usr/bin:$PATH

for command in ofdmtx ofdmrx ofdmlink ofdmsim; do
	[[ $("$command" --version) == *"$version"* ]] || fail "$command does not know its version"
	[[ -s root/usr/share/bash-completion/completions/$command ]] || fail "$command has no completions"
	zgrep -q "^.TH ${command^^} 1 " "root/usr/share/man/man1/$command.1.gz" || fail "$command has no man page"
done

docs=root/usr/share/doc/ofdmlink
for page in "$docs/README.md" "$docs"/docs/*.md; do
	[[ -s $page ]] || fail "$page is missing"
	while read -r link; do
		[[ -e ${page%/*}/$link ]] || fail "$page links to $link, which is not in the package"
	done < <(grep -oP '\]\(\K[^)#: ]+(?=[)#])' "$page")
done
ofdmrx --profile "$docs/configs/profiles/ksp.toml" --check-config

cp -R root/usr/lib/systemd/system/ofdmlink.service.d .
for command in ofdmtx ofdmrx ofdmlink; do
	grep -qx "/etc/ofdmlink/$command.toml" root/DEBIAN/conffiles || fail "$command.toml is not a conffile"
	"$command" --config "root/etc/ofdmlink/$command.toml" --check-config

	# verify looks for the programs and pages on this machine, and exits with 0
	# after some of its complaints.
	sed "s|/usr/|$work/root/usr/|" "root/usr/lib/systemd/system/$command.service" >"$command.service"
	complaints=$(systemd-analyze verify "./$command.service" 2>&1) || fail "$complaints"
	[[ $complaints != *"$command.service"* ]] || fail "$complaints"
done

ofdmrx --duration 1s >/dev/null
ofdmlink --duration 2s
head -c 50000 root/usr/bin/ofdmrx >sample
ofdmtx --radio - --send sample --repair 25 | ofdmsim channel --channel cheap --snr 15 | ofdmrx --radio - --save-dir saved
cmp sample saved/sample
echo "check-deb: ok"
