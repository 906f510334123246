/* Prints one line of libsystemd's answer for each four arguments:
 *   encode PREFIX ID -      encode-many TEMPLATE ID ID
 *   decode PREFIX PATH -    decode-many TEMPLATE PATH -
 * Ids are in hex both ways, so that no locale touches them. A template has two places. */
#include <stdio.h>
#include <string.h>
#include <systemd/sd-bus.h>

static char *from_hex(char *text) {
  size_t length = strlen(text) / 2;
  for (size_t i = 0; i < length; i++) {
    unsigned char byte;
    sscanf(text + 2 * i, "%2hhx", &byte);
    text[i] = byte;
  }
  text[length] = 0;
  return text;
}

static void print_id(const char *id) {
  putchar('<');
  for (; *id; id++) printf("%02hhx", *id);
  putchar('>');
}

int main(int count, char **arguments) {
  for (char **a = arguments + 1; a + 4 <= arguments + count; a += 4) {
    char *path = NULL, *first = NULL, *second = NULL;
    int result;
    if (!strcmp(a[0], "encode"))
      result = sd_bus_path_encode(a[1], from_hex(a[2]), &path);
    else if (!strcmp(a[0], "encode-many"))
      result = sd_bus_path_encode_many(&path, a[1], from_hex(a[2]), from_hex(a[3]));
    else if (!strcmp(a[0], "decode"))
      result = sd_bus_path_decode(a[2], a[1], &first);
    else
      result = sd_bus_path_decode_many(a[2], a[1], &first, &second);
    if (result < 0) return 1;
    if (path) fputs(path, stdout);
    if (first) print_id(first);
    if (second) print_id(second);
    puts(path || first ? "" : "no match");
  }
  return 0;
}
