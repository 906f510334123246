/* sd-bus as a contestant: `sdbus serve ADDRESS`, or `sdbus client ADDRESS SERVICE`, which takes tasks on its input.
 * `sdbus serve-trees ADDRESS SIZE...` has an ObjectManager with that many objects at /org/example/hci0, hci1 and so on.
 * The roles first-reply and first-signal are clients that print their first line only after that event. */
#define _GNU_SOURCE
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <systemd/sd-bus.h>

#define NAME "org.example.Bench"
#define PATH "/org/example/Bench"
#define CHECK(x) do { int r_ = (x); if (r_ < 0) { fprintf(stderr, "%s: %s\n", #x, strerror(-r_)); exit(1); } } while (0)

static double now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1e6 + t.tv_nsec / 1e3; }
static int by_value(const void *a, const void *b) { double d = *(double *) a - *(double *) b; return (d > 0) - (d < 0); }

static int echo(sd_bus_message *m, void *u, sd_bus_error *e) {
        const char *s;
        CHECK(sd_bus_message_read(m, "s", &s));
        return sd_bus_reply_method_return(m, "s", s);
}

static int echo_blob(sd_bus_message *m, void *u, sd_bus_error *e) {
        sd_bus_message *r;
        const void *p;
        size_t n;
        CHECK(sd_bus_message_read_array(m, 'y', &p, &n));
        CHECK(sd_bus_message_new_method_return(m, &r));
        CHECK(sd_bus_message_append_array(r, 'y', p, n));
        CHECK(sd_bus_send(NULL, r, NULL));
        sd_bus_message_unref(r);
        return 1;
}

static int objects(sd_bus_message *m, void *u, sd_bus_error *e) {
        sd_bus_message *r;
        CHECK(sd_bus_message_new_method_return(m, &r));
        CHECK(sd_bus_message_open_container(r, 'a', "{oa{sa{sv}}}"));
        for (int i = 0; i < 200; i++) {
                char path[64];
                snprintf(path, sizeof path, "/org/example/hci0/dev_%04d", i);
                CHECK(sd_bus_message_append(r, "{oa{sa{sv}}}", path, 1, "org.example.Device1", 8,
                        "Address", "s", "00:11:22:33:44:55", "Name", "s", "Heart rate sensor", "RSSI", "n", -60,
                        "Paired", "b", 1, "Connected", "b", 0, "Class", "u", 7936, "Adapter", "o", "/org/example/hci0",
                        "UUIDs", "as", 2, "0000180d-0000-1000-8000-00805f9b34fb", "0000180f-0000-1000-8000-00805f9b34fb"));
        }
        CHECK(sd_bus_message_close_container(r));
        CHECK(sd_bus_send(NULL, r, NULL));
        sd_bus_message_unref(r);
        return 1;
}

static int flood(sd_bus_message *m, void *u, sd_bus_error *e) {
        uint32_t n;
        sd_bus *bus = sd_bus_message_get_bus(m);
        CHECK(sd_bus_message_read(m, "u", &n));
        for (uint32_t i = 0; i < n; i++) {
                CHECK(sd_bus_emit_signal(bus, PATH, NAME, "Tick", "us", i, "tick"));
                CHECK(sd_bus_flush(bus));
        }
        return sd_bus_reply_method_return(m, "");
}

static const sd_bus_vtable vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD("Echo", "s", "s", echo, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Blob", "ay", "ay", echo_blob, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Objects", "", "a{oa{sa{sv}}}", objects, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Flood", "u", "", flood, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_SIGNAL("Tick", "us", 0),
        SD_BUS_VTABLE_END
};

/* The values that `objects` sends. */
static struct device { const char *address, *name, *adapter, **uuids; int16_t rssi; int paired, connected; uint32_t class; } device = {
        "00:11:22:33:44:55", "Heart rate sensor", "/org/example/hci0",
        (const char *[]) { "0000180d-0000-1000-8000-00805f9b34fb", "0000180f-0000-1000-8000-00805f9b34fb", NULL }, -60, 1, 0, 7936
};

#define FIELD(name, type, field) SD_BUS_PROPERTY(name, type, NULL, offsetof(struct device, field), SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)
static const sd_bus_vtable device_vtable[] = {
        SD_BUS_VTABLE_START(0),
        FIELD("Address", "s", address), FIELD("Name", "s", name), FIELD("RSSI", "n", rssi), FIELD("Paired", "b", paired),
        FIELD("Connected", "b", connected), FIELD("Class", "u", class), FIELD("Adapter", "o", adapter), FIELD("UUIDs", "as", uuids),
        SD_BUS_VTABLE_END
};

static int list_devices(sd_bus *bus, const char *prefix, void *size, char ***paths, sd_bus_error *e) {
        int n = atoi(size);
        *paths = calloc(n + 1, sizeof **paths);
        for (int i = 0; i < n; i++) CHECK(asprintf(*paths + i, "%s/dev_%05d", prefix, i));
        return 0;
}

static void add_trees(sd_bus *bus, char **sizes) {
        for (int i = 0; sizes[i]; i++) {
                char path[32];
                snprintf(path, sizeof path, "/org/example/hci%d", i);
                CHECK(sd_bus_add_object_manager(bus, NULL, path));
                CHECK(sd_bus_add_node_enumerator(bus, NULL, path, list_devices, sizes[i]));
                CHECK(sd_bus_add_fallback_vtable(bus, NULL, path, "org.example.Device1", device_vtable, NULL, &device));
        }
}

static const char *service;
static char blob[1 << 20];
static unsigned ticks;
static int on_tick(sd_bus_message *m, void *u, sd_bus_error *e) { uint32_t i; const char *s; CHECK(sd_bus_message_read(m, "us", &i, &s)); ticks++; return 0; }

static void once(sd_bus *bus, const char *member) {
        sd_bus_message *m, *r;
        CHECK(sd_bus_message_new_method_call(bus, &m, service, PATH, NAME, member));
        if (!strcmp(member, "Echo")) CHECK(sd_bus_message_append(m, "s", "hello"));
        if (!strcmp(member, "Blob")) CHECK(sd_bus_message_append_array(m, 'y', blob, sizeof blob));
        CHECK(sd_bus_call(bus, m, 0, NULL, &r));
        if (!strcmp(member, "Blob")) { const void *p; size_t n; CHECK(sd_bus_message_read_array(r, 'y', &p, &n)); }
        else CHECK(sd_bus_message_skip(r, NULL));
        sd_bus_message_unref(m);
        sd_bus_message_unref(r);
}

static void measure(sd_bus *bus, const char *member, int n) {
        double *t = malloc(n * sizeof *t), start = now();
        for (int i = 0; i < n; i++) { double a = now(); once(bus, member); t[i] = now() - a; }
        double mean = (now() - start) / n;
        qsort(t, n, sizeof *t, by_value);
        printf("us=%f p99=%f mean=%f\n", t[n / 2], t[n * 99 / 100], mean);
        free(t);
}

static void take_flood(sd_bus *bus, unsigned n) {
        sd_bus_slot *slot;
        CHECK(sd_bus_match_signal(bus, &slot, NULL, PATH, NAME, "Tick", on_tick, NULL));
        double a = now();
        ticks = 0;
        CHECK(sd_bus_call_method_async(bus, NULL, service, PATH, NAME, "Flood", NULL, NULL, "u", n));
        while (ticks < n) { int r = sd_bus_process(bus, NULL); CHECK(r); if (r == 0) sd_bus_wait(bus, UINT64_MAX); }
        sd_bus_slot_unref(slot);
        CHECK(sd_bus_flush(bus));
        printf("us=%f\n", (now() - a) / n);
}

int main(int argc, char **argv) {
        sd_bus *bus;
        if (argc < 3) return 2;
        setlinebuf(stdout);
        CHECK(sd_bus_new(&bus));
        CHECK(sd_bus_set_address(bus, argv[2]));
        CHECK(sd_bus_set_bus_client(bus, 1));
        CHECK(sd_bus_set_trusted(bus, 1));
        CHECK(sd_bus_negotiate_fds(bus, 1));
        CHECK(sd_bus_start(bus));
        if (!strcmp(argv[1], "serve") || !strcmp(argv[1], "serve-trees")) {
                add_trees(bus, argv + 3);
                CHECK(sd_bus_add_object_vtable(bus, NULL, PATH, NAME, vtable, NULL));
                CHECK(sd_bus_request_name(bus, NAME, 0));
                puts("ready");
                for (int r; (r = sd_bus_process(bus, NULL)) >= 0;)
                        if (r == 0) sd_bus_wait(bus, UINT64_MAX);
                return 0;
        }
        const char *self;
        CHECK(sd_bus_get_unique_name(bus, &self)); /* Ends the handshake, which the daemon would time out. */
        service = argv[3];
        if (!strcmp(argv[1], "first-reply")) once(bus, "Echo");
        if (!strcmp(argv[1], "first-signal")) take_flood(bus, 1);
        else puts("ready");
        char task[32];
        for (int n; scanf("%31s %d", task, &n) == 2;)
                if (!strcmp(task, "Flood")) take_flood(bus, n);
                else measure(bus, task, n);
        return 0;
}
