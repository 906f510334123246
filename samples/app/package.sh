#!/bin/sh
# Makes target/image/measure, which runs on a machine without Java.
set -eu
cd "$(dirname "$0")"

mvn -B -q clean package
jlink --add-modules java.base --strip-debug --no-header-files --no-man-pages \
  --output target/runtime
jpackage --type app-image --name measure --runtime-image target/runtime \
  --input target/lib --main-jar app-1.0.jar --main-class org.example.app.Main \
  --java-options --enable-native-access=ALL-UNNAMED --dest target/image
