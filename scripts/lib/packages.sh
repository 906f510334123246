# Sourced by the scripts beside this folder.
# Nothing here starts or enables a service: install_packages refuses one, and unpack_packages runs no
# script of any package.

# Root's tests run programs as other users too, who cannot enter root's home.
if ((EUID == 0)); then
  package_cache=/var/cache/sdbus4j
else
  package_cache=${XDG_CACHE_HOME:-$HOME/.cache}/sdbus4j
fi

installed_packages() {
  dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u
}

# download_packages FOLDER PACKAGE...
# Puts the packages, and the dependencies that the machine lacks, in FOLDER/archives. It needs no root:
# apt gets lists of its own, and runs none of the machine's update hooks.
download_packages() {
  local folder=$1
  shift
  mkdir -p "$folder"/{lists,archives}/partial
  cat >"$folder/apt.conf" <<END
#clear APT::Update;
Dir::State::lists "$folder/lists";
Dir::Cache "$folder";
Dir::Cache::archives "$folder/archives";
APT::Install-Recommends "false";
END
  local apt=(apt-get -c "$folder/apt.conf" -qq -o Debug::NoLocking=true)
  "${apt[@]}" update >&2
  "${apt[@]}" install --download-only --reinstall --allow-change-held-packages "$@" >&2
}

# services_in FOLDER
# Names the downloaded packages that hold an init script, a systemd unit, a cron job, or a program that
# a bus or a desktop starts.
services_in() {
  local archive places='etc/(init\.d|cron\.[a-z]+|xdg/autostart)|systemd/(system|user)|dbus-1/(system-)?services'
  for archive in "$1"/archives/*.deb; do
    if [[ $(dpkg-deb --fsys-tarfile "$archive" | tar -t) =~ /($places)/[^$'\n'] ]]; then
      dpkg-deb -f "$archive" Package
    fi
  done
}

# install_packages PACKAGE...
# Installs the Debian packages that are missing, and a JDK and Maven if there are none. It fails if that
# would install or upgrade a service. Without root or passwordless sudo, it prints the line to run and fails.
install_packages() (
  missing=() sudo=()
  command -v "${JAVA_HOME:+$JAVA_HOME/bin/}javac" >/dev/null || missing+=(default-jdk-headless)
  command -v mvn >/dev/null || missing+=(maven)

  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. Needed here: the equivalents of" "${missing[@]}" "$@" >&2
    exit "${#missing[@]}"
  fi
  installed=$(installed_packages)
  for package in "$@"; do
    grep -qxF "$package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || exit 0

  refuse() {
    echo "$1 Run this yourself, then try again:" >&2
    echo "  sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
  }
  if ((EUID != 0)); then
    sudo -n true 2>/dev/null || refuse "Some packages are missing."
    sudo=(sudo -n)
  fi
  echo "Installing ${missing[*]}" >&2
  work=$(mktemp -d)
  trap '"${sudo[@]}" rm -rf "$work"' EXIT
  chmod 755 "$work"
  download_packages "$work" "${missing[@]}"
  services=$(services_in "$work")
  [[ -z $services ]] || refuse "Nothing was installed, since it could start the services in: ${services//$'\n'/ }."
  # With --no-download, apt can install only what was just checked.
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
    apt-get -c "$work/apt.conf" -qq install --no-download --no-remove "${missing[@]}" >"$work/log" 2>&1 ||
    { cat "$work/log" >&2 && exit 1; }
)

# unpack_packages PACKAGE...
# Unpacks Debian packages, and the dependencies that the machine lacks, into the cache. The link .packages
# then leads to their files in root/, and to a launcher for each of their programs in bin/.
unpack_packages() (
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is unpacked. Needed here: the equivalents of $*" >&2
    exit 0
  fi
  umask 022
  key=$({ echo "$*" && cat /etc/os-release "${BASH_SOURCE[0]}"; } | sha256sum)
  folder=$package_cache/${key:0:12}
  mkdir -p "$package_cache"
  exec 9>"$package_cache/lock"
  flock 9
  # The copies lean on what the machine had when they were made, so they are made again if any of it goes.
  if [[ ! -f $folder/machine || -n $(installed_packages | comm -13 - "$folder/machine") ]]; then
    echo "Unpacking into $folder: $*" >&2
    rm -rf "$folder"
    mkdir -p "$folder"/{bin,root/usr/{bin,sbin,lib}}
    ln -s usr/bin usr/sbin usr/lib "$folder/root"
    download_packages "$folder/apt" "$@"
    for archive in "$folder"/apt/archives/*.deb; do
      package=$(dpkg-deb -f "$archive" Package)
      # The C library must match the machine's loader.
      [[ $package != libc6 ]] || continue
      files=$(dpkg-deb --fsys-tarfile "$archive" |
        tar -xv -C "$folder/root" --keep-directory-symlink --no-same-owner --no-same-permissions)
      [[ " $* " == *" $package "* ]] || continue
      while read -r file; do
        if [[ $file =~ ^\./(usr/)?(s?bin|libexec)/[^/]+$ && -f $folder/root/$file ]]; then
          write_launcher "$folder" "$folder/root/${file#./}"
        fi
      done <<<"$files"
    done
    write_launcher "$folder" /usr/bin/python3
    rm -rf "$folder/apt"
    installed_packages >"$folder/machine"
  fi
  ln -sfn "$folder" .packages
)

# write_launcher FOLDER PROGRAM
# Writes a script in FOLDER/bin that becomes PROGRAM, with the unpacked libraries in reach.
write_launcher() {
  local lib=$1/root/usr/lib launcher=$1/bin/${2##*/} native
  native=$lib/$(gcc -print-multiarch)
  cat >"$launcher" <<END
#!/bin/sh
export LD_LIBRARY_PATH=${native@Q}:${native@Q}/systemd:${lib@Q}
export GI_TYPELIB_PATH=${native@Q}/girepository-1.0 PYTHONPATH=${lib@Q}/python3/dist-packages
exec ${2@Q} "\$@"
END
  chmod +x "$launcher"
}
