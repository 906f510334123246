/*
 * The other side of the interop tests, on the real sd-bus: peer ADDRESS MODE [ARGUMENT...]
 * ADDRESS may be "starter", for the bus that activated this process.
 *
 *   serve [NAME]                Owns NAME, prints its unique name, and answers until the bus goes:
 *       Echo(anything)          the same values
 *       Sample()                one value of each kind
 *       Flags() -> bbb          expects a reply, may auto-start, allows interaction; also sent as the signal Called
 *       Fail(ss), FailErrno(i)  that error
 *       Flood(u)                that many Tick(us) signals, then the reply
 *       Read(h) -> s            what the descriptor holds
 *       Open(s) -> h            a pipe that holds the text
 *       Hang(), Quit()          no reply; Quit ends the process
 *   call DEST PATH MEMBER TEXT  Calls with a string. Prints the string returned, or "NAME ERRNO MESSAGE".
 *   sample DEST PATH MEMBER     Calls with one value of each kind and dumps them, a "--" line, and the reply.
 *   pipe DEST PATH MEMBER TEXT  Calls with a pipe that holds TEXT. Prints what the returned descriptor holds.
 *   answer DEST COOKIE          Sends DEST a reply to that call of its, which went to someone else.
 *   listen RULE                 Prints "listening", then the member and the string of each message that matches.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#define NAME "org.example.Peer"
#define PATH "/org/example/Peer"
#define INTERFACE "org.example.Peer1"
#define CHECK(x) do { int r_ = (x); if (r_ < 0) { fprintf(stderr, "%s: %s\n", #x, strerror(-r_)); exit(1); } } while (0)

static int append_sample(sd_bus_message *m) {
        return sd_bus_message_append(m, "ybnqiuxtdsogas(is)a{sv}", 200, 1, -2, 65535, -3, UINT32_MAX, INT64_MIN,
                                     UINT64_MAX, 0.5, "gr\xc3\xbc\xc3\x9f \xf0\x9f\x98\x80", "/a/b", "a{sv}",
                                     2, "x", "", 7, "seven", 2, "none", "ai", 0, "pair", "(yt)", 1, (uint64_t) 2);
}

static int pipe_holding(const char *text) {
        int ends[2];
        CHECK(pipe(ends));
        CHECK(write(ends[1], text, strlen(text)));
        close(ends[1]);
        return ends[0];
}

static const char *read_descriptor(sd_bus_message *m) {
        static char text[4096];
        int fd, size;
        CHECK(sd_bus_message_read(m, "h", &fd));
        CHECK(size = read(fd, text, sizeof text - 1));
        text[size] = 0;
        return text;
}

static int on_call(sd_bus_message *m, void *userdata, sd_bus_error *error) {
        sd_bus *bus = sd_bus_message_get_bus(m);
        const char *member = sd_bus_message_get_member(m), *first, *second;
        uint32_t number;

        if (!strcmp(member, "Echo") || !strcmp(member, "Sample")) {
                sd_bus_message *reply;
                CHECK(sd_bus_message_new_method_return(m, &reply));
                CHECK(strcmp(member, "Echo") ? append_sample(reply) : sd_bus_message_copy(reply, m, 1));
                CHECK(sd_bus_send(NULL, reply, NULL));
                sd_bus_message_unref(reply);
        } else if (!strcmp(member, "Flags")) {
                int reply = sd_bus_message_get_expect_reply(m), start = sd_bus_message_get_auto_start(m),
                    interact = sd_bus_message_get_allow_interactive_authorization(m);
                CHECK(sd_bus_emit_signal(bus, PATH, INTERFACE, "Called", "bbb", reply, start, interact));
                CHECK(sd_bus_reply_method_return(m, "bbb", reply, start, interact));
        } else if (!strcmp(member, "Fail")) {
                CHECK(sd_bus_message_read(m, "ss", &first, &second));
                CHECK(sd_bus_reply_method_errorf(m, first, "%s", second));
        } else if (!strcmp(member, "FailErrno")) {
                CHECK(sd_bus_message_read(m, "i", &number));
                CHECK(sd_bus_reply_method_errno(m, number, NULL));
        } else if (!strcmp(member, "Flood")) {
                CHECK(sd_bus_message_read(m, "u", &number));
                for (uint32_t i = 0; i < number; i++) {
                        CHECK(sd_bus_emit_signal(bus, PATH, INTERFACE, "Tick", "us", i, "tick"));
                        CHECK(sd_bus_flush(bus));
                }
                CHECK(sd_bus_reply_method_return(m, ""));
        } else if (!strcmp(member, "Read")) {
                CHECK(sd_bus_reply_method_return(m, "s", read_descriptor(m)));
        } else if (!strcmp(member, "Open")) {
                CHECK(sd_bus_message_read(m, "s", &first));
                int fd = pipe_holding(first);
                CHECK(sd_bus_reply_method_return(m, "h", fd));
                close(fd);
        } else if (!strcmp(member, "Quit")) {
                exit(0);
        } else if (strcmp(member, "Hang")) {
                return 0;
        }
        return 1;
}

static int on_match(sd_bus_message *m, void *userdata, sd_bus_error *error) {
        const char *text;
        CHECK(sd_bus_message_read(m, "s", &text));
        printf("%s %s\n", sd_bus_message_get_member(m), text);
        return 0;
}

static void call(sd_bus *bus, const char *mode, char **arguments) {
        sd_bus_message *m, *reply;
        sd_bus_error error = SD_BUS_ERROR_NULL;
        const char *text;
        int sample = !strcmp(mode, "sample"), with_pipe = !strcmp(mode, "pipe");

        CHECK(sd_bus_message_new_method_call(bus, &m, arguments[0], arguments[1], INTERFACE, arguments[2]));
        if (sample) CHECK(append_sample(m));
        else if (with_pipe) CHECK(sd_bus_message_append(m, "h", pipe_holding(arguments[3])));
        else CHECK(sd_bus_message_append(m, "s", arguments[3]));

        if (sd_bus_call(bus, m, 0, &error, &reply) < 0) {
                printf("%s %d %s\n", error.name, sd_bus_error_get_errno(&error), error.message);
        } else if (sample) {
                CHECK(sd_bus_message_dump(m, stdout, 0));
                puts("--");
                CHECK(sd_bus_message_dump(reply, stdout, 0));
        } else if (with_pipe) {
                puts(read_descriptor(reply));
        } else {
                CHECK(sd_bus_message_read(reply, "s", &text));
                puts(text);
        }
}

/* sd-bus replies only to a call, so this makes up one that DEST could have sent. */
static void answer(sd_bus *bus, const char *destination, uint64_t cookie) {
        sd_bus_message *m;
        CHECK(sd_bus_message_new_method_call(bus, &m, NULL, PATH, INTERFACE, "Ask"));
        CHECK(sd_bus_message_set_sender(m, destination));
        CHECK(sd_bus_message_seal(m, cookie, 0));
        CHECK(sd_bus_reply_method_return(m, "s", "stray"));
        CHECK(sd_bus_call_method(bus, "org.freedesktop.DBus", "/", "org.freedesktop.DBus.Peer", "Ping", NULL, NULL, ""));
}

int main(int argc, char **argv) {
        sd_bus *bus;
        const char *unique;
        if (argc < 3) return 2;
        setlinebuf(stdout);
        CHECK(sd_bus_new(&bus));
        CHECK(sd_bus_set_address(bus, strcmp(argv[1], "starter") ? argv[1] : getenv("DBUS_STARTER_ADDRESS")));
        CHECK(sd_bus_set_bus_client(bus, 1));
        CHECK(sd_bus_start(bus));
        if (!strcmp(argv[2], "serve")) {
                CHECK(sd_bus_add_object(bus, NULL, PATH, on_call, NULL));
                CHECK(sd_bus_request_name(bus, argc > 3 ? argv[3] : NAME, 0));
                CHECK(sd_bus_get_unique_name(bus, &unique));
                puts(unique);
        } else if (!strcmp(argv[2], "listen") && argc == 4) {
                CHECK(sd_bus_add_match(bus, NULL, argv[3], on_match, NULL));
                puts("listening");
        } else if (!strcmp(argv[2], "answer") && argc == 5) {
                answer(bus, argv[3], strtoull(argv[4], NULL, 10));
                return 0;
        } else if (argc == (strcmp(argv[2], "sample") ? 7 : 6)) {
                call(bus, argv[2], argv + 3);
                return 0;
        } else {
                return 2;
        }
        for (int busy; (busy = sd_bus_process(bus, NULL)) >= 0;)
                if (!busy) sd_bus_wait(bus, UINT64_MAX);
        return 0;
}
