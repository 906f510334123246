/* stray-descriptors SOCKET SERVICE PATH COUNT
 * Calls SERVICE.Echo("x") COUNT times, each with 16 descriptors that no argument names. No library sends such a message. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* dbus-broker hangs up on a sender that is over its quota. */
enum { STRAYS = 16, HUNG_UP = 3 };

static int bus;
static char message[2048];
static uint32_t size, serial;

static void pad(uint32_t alignment) { size = (size + alignment - 1) / alignment * alignment; }

static void put(const void *bytes, uint32_t length) {
  memcpy(message + size, bytes, length);
  size += length;
}

static void put_number(uint32_t number) {
  pad(4);
  put(&number, 4);
}

static void put_string(const char *text) {
  put_number(strlen(text));
  put(text, strlen(text) + 1);
}

static void field(char code, char type) {
  pad(8);
  put((char[]){code, 1, type, 0}, 4);
}

/* With strays, the call also has one string argument. It wants no reply. */
static void call(const char *service, const char *path, const char *member, int strays) {
  memset(message, 0, sizeof message);
  size = 0;
  put((char[]){__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 'l' : 'B', 1, strays ? 1 : 0, 1}, 4);
  put_number(strays ? 6 : 0);
  put_number(++serial);
  put_number(0);
  field(1, 'o'), put_string(path);
  field(2, 's'), put_string(service);
  field(3, 's'), put_string(member);
  field(6, 's'), put_string(service);
  if (strays) {
    field(8, 'g'), put("\1s", 3);
    field(9, 'u'), put_number(strays);
  }
  memcpy(message + 12, &(uint32_t){size - 16}, 4);
  pad(8);
  if (strays) put_string("x");

  union { struct cmsghdr header; char room[CMSG_SPACE(STRAYS * sizeof(int))]; } control = {
      .header = {.cmsg_len = CMSG_LEN(STRAYS * sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
  int file = open("/dev/null", O_RDONLY);
  for (int i = 0; i < STRAYS; i++) memcpy(CMSG_DATA(&control.header) + i * sizeof file, &file, sizeof file);
  struct msghdr whole = {.msg_iov = &(struct iovec){message, size}, .msg_iovlen = 1,
                         .msg_control = &control, .msg_controllen = strays ? sizeof control : 0};
  if (sendmsg(bus, &whole, MSG_NOSIGNAL) != size) perror("sendmsg"), exit(strays ? HUNG_UP : 1);
  close(file);
}

static void ask(const char *line, size_t length) {
  char answer[256];
  if (write(bus, line, length) < 0 || read(bus, answer, sizeof answer) <= 0) perror("handshake"), exit(1);
}

int main(int count, char **words) {
  if (count != 5) return 2;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  strncpy(address.sun_path, words[1], sizeof address.sun_path - 1);
  bus = socket(AF_UNIX, SOCK_STREAM, 0);
  if (connect(bus, (struct sockaddr *)&address, sizeof address) < 0) return perror("connect"), 1;
  ask("\0AUTH EXTERNAL\r\n", 16);
  ask("DATA\r\n", 6);
  ask("NEGOTIATE_UNIX_FD\r\n", 19);
  if (write(bus, "BEGIN\r\n", 7) < 0) return 1;
  call("org.freedesktop.DBus", "/org/freedesktop/DBus", "Hello", 0);
  ask("", 0);
  for (int i = atoi(words[4]); i > 0; i--) {
    call(words[2], words[3], "Echo", STRAYS);
    usleep(2000);
  }
  return 0;
}
