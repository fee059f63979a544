# build-deb.sh fills root/, and runs nfpm in the folder that holds it.
name: ofdmlink
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: hamradio
priority: optional
maintainer: ${MAINTAINER}
license: MIT
description: |
  Real-time OFDM modem for cheap software-defined radios
  ofdmtx and ofdmrx carry streams, UDP datagrams and files over a one-way
  link with a HackRF and an RTL-SDR, IQ files or a simulated channel.
  ofdmlink is a two-way link: a network interface, a KISS TNC or a pipe.
  ofdmsim is the channel simulator. The services are not enabled.
depends:
  - libc6
  - passwd
recommends:
  - libhackrf0
  - librtlsdr0 | librtlsdr2

contents:
  - src: root/usr
    dst: /usr
    type: tree
  - src: root/etc/ofdmlink/*.toml
    dst: /etc/ofdmlink/
    type: config|noreplace

scripts:
  postinstall: debian/postinst
  preremove: debian/prerm
  postremove: debian/postrm
