#!/usr/bin/env bash
# Builds a .deb for each architecture named, or for amd64 and arm64.
#
#   VERSION     the release; by default made from the latest tag or commit
#   DIST        where the packages go; by default dist/ in the checkout
#   MAINTAINER  the package's Maintainer field
#   TRIMPATH    false shares Go's build cache with ordinary builds, which is quicker
set -euo pipefail
umask 022

nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
commands=(ofdmtx ofdmrx ofdmlink ofdmsim)

repo=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${DIST:=$repo/dist}"
dist=$(cd "$DIST" && pwd)
cd "$repo"

# Later commits give versions that dpkg sorts higher.
checkout_version() {
	local tag
	if tag=$(git describe --tags --match 'v[0-9]*' 2>/dev/null); then
		sed -E 's/^v//; s/-([0-9]+)-g/+\1.g/; s/-/~/g' <<<"$tag"
	else
		TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M%S --format='0.0.0+%cd.g%h' 2>/dev/null || echo 0.0.0
	fi
}

# The binaries contain Go's runtime and these modules, so their notices go along.
notices() {
	local module dir file
	cat LICENSE
	{
		echo "Go $(go env GOROOT)"
		GOOS=linux go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/... | sort -u
	} | while read -r module dir; do
		for file in "$dir"/{LICEN[CS]E,COPYING,NOTICE}*; do
			if [[ -f $file ]]; then
				printf '\n\n==== %s: %s ====\n\n' "$module" "${file##*/}"
				cat "$file"
			fi
		done
	done
}

# build DIR GOOS GOARCH
build() {
	CGO_ENABLED=0 GOOS=$2 GOARCH=$3 go build -o "$1/" \
		-trimpath="${TRIMPATH:-true}" -ldflags "-s -w -X $(go list -m)/internal/base/version.release=$VERSION" "${commands[@]/#/./cmd/}"
}

# put PATH writes standard input to a path in the package.
put() {
	mkdir -p "$(dirname "$stage/root/$1")"
	cat >"$stage/root/$1"
}

# unit COMMAND ROLE
unit() {
	sed "s/@COMMAND@/$1/g; s/@ROLE@/$2/" packaging/systemd/service.in | put "usr/lib/systemd/system/$1.service"
	put "etc/ofdmlink/$1.toml" <"configs/$1.toml"
}

export VERSION=${VERSION:-$(checkout_version)} MAINTAINER=${MAINTAINER:-The ofdmlink authors}
if [[ ! $VERSION =~ ^[0-9][A-Za-z0-9.+~-]*$ ]]; then
	echo "VERSION must begin with a digit, as 1.2.0 does, not '$VERSION'" >&2
	exit 2
fi
(($#)) || set -- amd64 arm64
for arch; do
	if [[ $arch != amd64 && $arch != arm64 ]]; then
		echo "usage: $0 [amd64] [arm64]" >&2
		exit 2
	fi
done

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
cp -R packaging/debian "$stage/"

build "$stage/host" "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)"
for command in "${commands[@]}"; do
	"$stage/host/$command" completion bash | put "usr/share/bash-completion/completions/$command"
	"$stage/host/$command" completion zsh | put "usr/share/zsh/vendor-completions/_$command"
	"$stage/host/$command" completion fish | put "usr/share/fish/vendor_completions.d/$command.fish"
	"$stage/host/$command" man | gzip -9n | put "usr/share/man/man1/$command.1.gz"
done
unit ofdmtx transmitter
unit ofdmrx receiver
unit ofdmlink "two-way station"
put usr/lib/systemd/system/ofdmlink.service.d/tun.conf <packaging/systemd/tun.conf
put usr/lib/systemd/system-preset/50-ofdmlink.preset <packaging/systemd/50-ofdmlink.preset
notices | put usr/share/doc/ofdmlink/copyright
# These keep their places, so that the links between them hold.
find README.md LICENSE docs configs modem/example_test.go -type f ! -name configs.go | while read -r page; do
	put "usr/share/doc/ofdmlink/$page" <"$page"
done

for arch; do
	build "$stage/root/usr/bin" linux "$arch"
	(cd "$stage" && ARCH=$arch go run "$nfpm" package --config "$repo/packaging/nfpm.yaml" --packager deb --target "$dist/")
done
