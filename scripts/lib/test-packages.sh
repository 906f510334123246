# Sourced by the scripts beside this folder, after packages.sh.

# get_test_packages [PACKAGE...]
# Gets the servers, peers and tools that the tests run, and any further packages, and links .packages to them.
get_test_packages() {
  install_packages gcc libc6-dev mount python3 util-linux
  # Most of these hold a service or depend on one. Even libsystemd-dev can upgrade and restart systemd.
  unpack_packages \
    dbus-bin \
    dbus-broker \
    dbus-daemon \
    libglib2.0-bin \
    libsystemd-dev \
    modemmanager-dev \
    network-manager-dev \
    openssh-client \
    openssh-server \
    ostree \
    polkitd \
    python3-dbusmock \
    systemd \
    xdg-dbus-proxy \
    xdg-desktop-portal-dev \
    "$@"
}
