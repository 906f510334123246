# Sourced by the scripts beside this folder.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

# build MODULE...
# Builds modules without checks or tests, and sets class_path to what the first runs with.
build() {
  echo "Building..." >&2
  mvn -B -q -Djansi.noreset=true -Dquick -DskipTests -pl "$(IFS=, && echo "$*")" -am package >&2
  class_path=$PWD/$1/target/classes:$(<"$1/target/classpath")
}
