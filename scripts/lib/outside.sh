# Sourced by the scripts that work as a user would: outside the checkout, with a Maven repository and a bus of
# their own. Source it in the checkout. It makes the folder $work, and on exit removes it and stops background jobs.

checkout=$PWD
bin=$checkout/.packages/bin
log=$checkout/target/test-logs/${0##*/}.log
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
mkdir -p "${log%/*}"
: >"$log"

fail() {
  tail -n 40 "$log" >&2
  echo "FAILED: $1. The log of the last step is $log" >&2
  exit 1
}

# choose_jdks [JAVA_HOME...]
# Sets the array jdks to the given folders, or else to each JDK 17 and 25 in /usr/lib/jvm.
choose_jdks() {
  jdks=("$@")
  if ((!$#)); then
    mapfile -t jdks < <(grep -lsE '^JAVA_VERSION="(17|25)[."]' /usr/lib/jvm/*/release |
      sed 's|release$|bin/javac|' | xargs -r readlink -e | sed 's|/bin/javac$||' | sort -u)
  fi
  ((${#jdks[@]})) || fail "There is no JDK 17 or 25 in /usr/lib/jvm"
}

use_jdk() {
  echo "On $1:"
  export JAVA_HOME=$1 PATH=$1/bin:$PATH
}

# Makes each later mvn command use $work/repository.
# The user's jars are linked to save downloads. Maven never writes to one that is there.
use_private_repository() {
  if [[ -d ~/.m2/repository ]]; then
    cp -rs ~/.m2/repository/. "$work/repository"
    find "$work/repository" -type l \( -path '*-SNAPSHOT/*' -o ! -name '*.jar' ! -name '*.pom' \) -delete
  fi
  export MAVEN_OPTS="${MAVEN_OPTS:-} -Dmaven.repo.local=$work/repository"
}

# install_last_commit MAVEN_ARGUMENT...
# Clones the checkout to $work/sdbus4j, and installs that into the private repository in place of any earlier copy.
install_last_commit() {
  rm -rf "$work/sdbus4j" "$work/repository/org/sdbus4j"
  git clone -q "file://$checkout" "$work/sdbus4j"
  # A mavenrc file can replace MAVEN_OPTS, and this command must never write to the user's repository.
  (cd "$work/sdbus4j" && mvn -B -ntp -Dmaven.repo.local="$work/repository" install "$@") >"$log" 2>&1 ||
    fail "mvn install failed"
}

# start_private_bus VARIABLE...
# Starts a dbus-daemon, and exports its address in each of the variables.
start_private_bus() {
  local address=unix:path=$work/bus variable
  cat >"$work/bus.conf" <<END
<busconfig>
  <listen>$address</listen>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>
END
  mkfifo "$work/ready"
  "$bin/dbus-daemon" --config-file "$work/bus.conf" --print-address >"$work/ready" 2>"$work/bus.log" &
  read -r <"$work/ready" || fail "dbus-daemon did not start: $(<"$work/bus.log")"
  for variable; do
    export "$variable=$address"
  done
}
