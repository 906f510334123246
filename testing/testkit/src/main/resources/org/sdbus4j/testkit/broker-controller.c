/*
 * Runs dbus-broker without systemd: broker-controller BROKER SOCKET FOLDER [NAME...]
 *
 * SOCKET is a path, or @name for an abstract one. Each NAME is activatable, by the shell script FOLDER/NAME.
 * The process that was started becomes the broker, so signals sent to it reach the bus itself. A forked child
 * is the controller: it prints a line once the bus listens, and ends when the broker does.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#define BROKER_PATH "/org/bus1/DBus/Broker"
#define BROKER_INTERFACE "org.bus1.DBus.Broker"
#define RULES "(bta(btbs)a(btssssuutt)a(btssssuutt))"
/* The broker's manual calls the policy's type unstable. This is the one that version 33 takes. */
#define POLICY "(a(u" RULES ")a(buu" RULES ")a(ss)bs)"
#define ALLOW 1, (uint64_t) 1
#define ANY_MESSAGE "", "", "", "", 0, 0, (uint64_t) 0, UINT64_MAX

static int must(int result, const char *what) {
        if (result < 0) {
                fprintf(stderr, "%s: %s\n", what, strerror(result == -1 ? errno : -result));
                exit(1);
        }
        return result;
}

static int listen_on(const char *name) {
        struct sockaddr_un address = { .sun_family = AF_UNIX };
        strncpy(address.sun_path, name, sizeof address.sun_path - 1);
        socklen_t size = offsetof(struct sockaddr_un, sun_path) + strlen(address.sun_path);
        if (name[0] == '@') address.sun_path[0] = 0;
        int fd = must(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket");
        must(bind(fd, (struct sockaddr *) &address, size), name);
        must(listen(fd, SOMAXCONN), "listen");
        return fd;
}

static int on_name_signal(sd_bus_message *message, void *script, sd_bus_error *error) {
        if (sd_bus_message_is_signal(message, "org.bus1.DBus.Name", "Activate") && must(fork(), "fork") == 0) {
                signal(SIGCHLD, SIG_DFL);
                must(execl("/bin/sh", "sh", (char *) script, NULL), script);
        }
        return 0;
}

static void offer(sd_bus *bus, int index, const char *folder, const char *name) {
        char *path, *script, *rule;
        must(asprintf(&path, "/org/bus1/DBus/Name/%d", index), "asprintf");
        must(asprintf(&script, "%s/%s", folder, name), "asprintf");
        must(asprintf(&rule, "path='%s'", path), "asprintf");
        must(sd_bus_add_match(bus, NULL, rule, on_name_signal, script), rule);
        must(sd_bus_call_method(bus, NULL, BROKER_PATH, BROKER_INTERFACE, "AddName", NULL, NULL,
                                "osu", path, name, getuid()), name);
}

static void control(int channel, int argc, char **argv) {
        sd_bus *bus;
        signal(SIGCHLD, SIG_IGN);
        must(sd_bus_new(&bus), "sd_bus_new");
        must(sd_bus_set_fd(bus, channel, channel), "sd_bus_set_fd");
        must(sd_bus_start(bus), "sd_bus_start");
        for (int i = 4; i < argc; i++) offer(bus, i, argv[3], argv[i]);

        int listener = listen_on(argv[2]);
        must(sd_bus_call_method(bus, NULL, BROKER_PATH, BROKER_INTERFACE, "AddListener", NULL, NULL,
                                "ohv", "/org/bus1/DBus/Listener/0", listener, POLICY,
                                1, UINT32_MAX,          /* every user may */
                                ALLOW,                  /* connect, */
                                1, ALLOW, 1, "",        /* own any name, */
                                1, ALLOW, ANY_MESSAGE,  /* send */
                                1, ALLOW, ANY_MESSAGE,  /* and receive; */
                                0, 0, 0, "session"),    /* nothing by group, SELinux or AppArmor */
             "AddListener");
        close(listener);
        puts("listening");
        fflush(stdout);
        for (int busy; (busy = sd_bus_process(bus, NULL)) >= 0;)
                if (!busy) sd_bus_wait(bus, UINT64_MAX);
}

int main(int argc, char **argv) {
        int ends[2];
        char number[16];
        if (argc < 4) return 2;
        must(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends), "socketpair");
        if (must(fork(), "fork") == 0) {
                close(ends[0]);
                control(ends[1], argc, argv);
                return 0;
        }
        /* A duplicate survives exec. The quotas are per user, and all of a test's peers are one user. */
        snprintf(number, sizeof number, "%d", must(dup(ends[0]), "dup"));
        return must(execl(argv[1], "dbus-broker", "--controller", number,
                          "--machine-id", "5db054a15db054a15db054a15db054a1", "--max-bytes", "2000000000",
                          "--max-fds", "4096", "--max-matches", "1000000", "--max-objects", "1000000", NULL), argv[1]);
}
