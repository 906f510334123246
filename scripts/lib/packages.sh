# Sourced by the scripts beside this folder.

# install_packages PACKAGE...
# Installs the Debian packages that are missing, and a JDK and Maven if there are none.
# Without root or passwordless sudo, it prints the line to run and fails.
install_packages() {
  local package missing=() sudo=()
  command -v "${JAVA_HOME:+$JAVA_HOME/bin/}javac" >/dev/null || missing+=(default-jdk-headless)
  command -v mvn >/dev/null || missing+=(maven)

  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. Needed here: the equivalents of" "${missing[@]}" "$@" >&2
    return "${#missing[@]}"
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if (($(id -u) != 0)); then
    if ! sudo -n true 2>/dev/null; then
      echo "Some packages are missing. Run this, then try again:" >&2
      echo "  sudo apt-get update && sudo apt-get install -y --no-install-recommends ${missing[*]}" >&2
      return 1
    fi
    sudo=(sudo -n)
  fi
  echo "Installing ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq >&2 &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
