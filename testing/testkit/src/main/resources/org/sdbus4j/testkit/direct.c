/* One end of a direct connection, on the real sd-bus. Its method Swap(sh) -> sh gives back
 * what it gets.
 *
 *   direct serve PATH     prints "ready", and serves one client until that hangs up
 *   direct call ADDRESS   calls Swap with "hello" and its standard output, and writes the
 *                         answer's text to the answer's descriptor
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-bus.h>

static int must(int result, const char *step) {
  if (result < 0) {
    fprintf(stderr, "%s failed with %d\n", step, result);
    exit(1);
  }
  return result;
}

static int swap(sd_bus_message *call, void *unused, sd_bus_error *error) {
  const char *text;
  int fd;
  must(sd_bus_message_read(call, "sh", &text, &fd), "read");
  return must(sd_bus_reply_method_return(call, "sh", text, fd), "reply");
}

static void serve(sd_bus *bus, const char *path) {
  struct sockaddr_un name = {.sun_family = AF_UNIX};
  snprintf(name.sun_path, sizeof name.sun_path, "%s", path);
  int listener = must(socket(AF_UNIX, SOCK_STREAM, 0), "socket");
  must(bind(listener, (struct sockaddr *)&name, sizeof name), "bind");
  must(listen(listener, 1), "listen");
  puts("ready");
  fflush(stdout);
  int client = must(accept(listener, NULL, NULL), "accept");
  sd_id128_t guid;
  must(sd_id128_randomize(&guid), "guid");
  must(sd_bus_set_fd(bus, client, client), "set_fd");
  must(sd_bus_set_server(bus, 1, guid), "set_server");
  must(sd_bus_add_object(bus, NULL, "/direct", swap, NULL), "add_object");
  must(sd_bus_start(bus), "start");
  for (int done; (done = sd_bus_process(bus, NULL)) >= 0;) {
    if (!done && sd_bus_wait(bus, UINT64_MAX) < 0) break;
  }
}

static void call(sd_bus *bus, const char *address) {
  sd_bus_message *reply;
  const char *text;
  int fd;
  must(sd_bus_set_address(bus, address), "set_address");
  must(sd_bus_start(bus), "start");
  must(sd_bus_call_method(bus, NULL, "/direct", "org.example.Direct", "Swap", NULL, &reply, "sh",
                          "hello", 1), "call");
  must(sd_bus_message_read(reply, "sh", &text, &fd), "read");
  dprintf(fd, "%s\n", text);
}

int main(int count, char **words) {
  sd_bus *bus;
  must(count == 3 ? sd_bus_new(&bus) : -1, "usage");
  (strcmp(words[1], "serve") == 0 ? serve : call)(bus, words[2]);
  return 0;
}
