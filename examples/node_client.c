/* The primitives `barrier` and `aggregation` as node programs, message for message as in docs/wire.md.
 *
 *     cc -O2 -Wall -Wextra -std=c99 -pedantic -o node_client node_client.c
 *     nodecap compare barrier --nodes --exact --cases 100 -- ./node_client
 *     nodecap compare aggregation --nodes --exact --cases 100 -- ./node_client
 *
 * Each line of input is one round ("The protocol for nodes" in docs/specification.md). A primitive is a list
 * of steps. A node that is due calls its current step, which returns true in the round that ends it.
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void fail(const char *why) {
    fprintf(stderr, "node_client: %s\n", why);
    exit(1);
}

static void *checked(void *memory) {
    if (!memory) fail("out of memory");
    return memory;
}

/* Makes room for one more item. An array doubles whenever its count is a power of two. */
static void *grow(void *items, size_t count, size_t item_size) {
    return count & (count - 1) ? items : checked(realloc(items, (count ? 2 * count : 1) * item_size));
}

/* ---- As much JSON as a request needs ---- */

typedef struct Json {
    char *key;          /* its name, in an object */
    char *text;         /* a string or a number, alike: so an integer may be written as either */
    struct Json *items; /* the members of a list or an object */
    size_t count;
} Json;

/* Commas and colons tell nothing in well-formed input, so they count as blanks. */
static int next_symbol(void) {
    int c = getchar();
    while (isspace(c) || c == ',' || c == ':') c = getchar();
    return c;
}

static char *read_text(int first) {
    bool quoted = first == '"';
    char *text = NULL;
    for (size_t length = 0;; length++) {
        int c = length == 0 && !quoted ? first : getchar();
        if (c == EOF) fail("the request is cut off");
        bool ended = quoted ? c == '"' : strchr(",]} \n", c) != NULL;
        text = grow(text, length, 1);
        text[length] = ended ? '\0' : (char)c;
        if (ended && !quoted) ungetc(c, stdin);
        if (ended) return text;
    }
}

static Json read_json(int first) {
    if (first != '[' && first != '{') return (Json){.text = read_text(first)};
    Json json = {0};
    for (int c = next_symbol(); c != ']' && c != '}'; c = next_symbol()) {
        char *key = first == '{' ? read_text(c) : NULL;
        json.items = grow(json.items, json.count, sizeof(Json));
        json.items[json.count] = read_json(key ? next_symbol() : c);
        json.items[json.count++].key = key;
    }
    return json;
}

static void free_json(Json *json) {
    for (size_t i = 0; i < json->count; i++) free_json(&json->items[i]);
    free(json->key);
    free(json->text);
    free(json->items);
}

static const Json *member(const Json *object, const char *key) {
    for (size_t i = 0; i < object->count; i++)
        if (strcmp(object->items[i].key, key) == 0) return &object->items[i];
    return NULL;
}

/* strtoull wraps negative numbers round, so this keeps the bits of signed integers and unsigned words. */
static int64_t integer(const Json *json) { return (int64_t)strtoull(json->text, NULL, 10); }

static int place_among(const char *const names[], const Json *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name->text) == 0) return i;
    fprintf(stderr, "node_client: \"%s\" is not implemented\n", name->text);
    exit(1);
}

/* ---- Payloads, and lists of them ---- */

enum { MAX_WORDS = 16 };
enum { RANK, GROUP, ROOT, VALUE }; /* the places in a packet */

typedef struct { int size; int64_t word[MAX_WORDS]; int64_t sender; } Payload;
typedef struct { Payload *items; size_t count; } List;

static const Payload EMPTY = {0};

static void append(Payload *payload, int64_t word) {
    if (payload->size == MAX_WORDS) fail("a value is too long");
    payload->word[payload->size++] = word;
}

/* The words of `head`, and then those of `tail` from the place `from` on. */
static Payload joined(Payload head, const Payload *tail, int from) {
    for (int i = from; i < tail->size; i++) append(&head, tail->word[i]);
    return head;
}

static Payload with_integers(Payload head, const Json *integers) {
    for (size_t i = 0; i < integers->count; i++) append(&head, integer(&integers->items[i]));
    return head;
}

static void push(List *list, Payload payload) {
    list->items = grow(list->items, list->count, sizeof payload);
    list->items[list->count++] = payload;
}

static void clear(List *list) {
    free(list->items);
    *list = (List){0};
}

/* ---- What all nodes know, and what each keeps to itself ---- */

typedef enum { ITEM, END, UP, DOWN, INJECTED, PACKET, TOKEN, DELIVERED, KIND_COUNT } Kind;
typedef enum { MIN, MAX, SUM, XOR, OR, COUNT } Function;
typedef enum { BARRIER, AGGREGATION } Problem;
enum { STRAIGHT, CROSS };

static const char *const KINDS[] = {"@item", "@end", "@up", "@down", "@injected", "@packet", "@token",
                                    "@delivered", NULL};
static const char *const FUNCTIONS[] = {"min", "max", "sum", "xor", "or", "count", NULL};
static const char *const PROBLEMS[] = {"barrier", "aggregation", NULL};

typedef struct {
    List queue[2]; /* for the STRAIGHT and the CROSS edge that lead on from here */
    List moving;   /* the packet, if any, that is on the straight edge to here */
    bool has_token;
} Level;

typedef struct {
    int64_t id, delay, max_targets;
    Function function;
    List to_inject;
    List mail[KIND_COUNT];
    uint64_t key;
    int step;
    int64_t started, ends; /* the rounds of the current step; `ends` is 0 until it is known */
    int64_t wake;          /* the next round in which it has work without mail, or 0 */
    bool reported;         /* in a barrier: it has heard from all its children, and said so */
    Level *levels;
    int open;
    List arrived;
    int sent; /* messages in this round, for the commas between them */
} Node;

static Problem problem;
static uint64_t seed;
static int64_t n, columns, now;
static int lambda, d;
static Node *nodes;

static uint64_t next(uint64_t state, uint64_t index) {
    uint64_t z = state + (index + 1) * UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ (z >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94D049BB133111EB);
    return z ^ (z >> 31);
}

/* coin(purpose, node, the round in which its step started). A further counter is one more `next`. */
static uint64_t step_coin(const Node *node, const char *purpose) {
    uint64_t state = next(seed, strlen(purpose));
    for (const char *c = purpose; *c; c++) state = next(state, (unsigned char)*c);
    return next(next(state, node->id), node->started);
}

static void print_words(const Payload *payload, int from, bool as_unsigned) {
    putchar('[');
    for (int i = from; i < payload->size; i++) {
        if (as_unsigned) printf("%s%" PRIu64, i > from ? "," : "", (uint64_t)payload->word[i]);
        else printf("%s%" PRId64, i > from ? "," : "", payload->word[i]);
    }
    putchar(']');
}

static void send(Node *node, int64_t receiver, Kind kind, const Payload *payload) {
    printf("%s[%" PRId64 ",\"%s\",", node->sent++ ? "," : "", receiver, KINDS[kind]);
    print_words(payload, 0, kind == ITEM); /* the only item is the key, an unsigned word */
    putchar(']');
}

/* ---- The tree: waiting, the shared key and the barrier ---- */

static int64_t parent(int64_t u) { return u >= columns ? u - columns : u & (u - 1); }

static int ones(int64_t u) { return u ? 1 + ones(u & (u - 1)) : 0; }

/* A child is its parent with one more bit. */
static bool has_child(int64_t u, int64_t bit) { return u + bit < n && parent(u + bit) == u; }

static size_t child_count(int64_t u) {
    size_t count = 0;
    for (int64_t bit = 1; bit <= columns; bit *= 2) count += has_child(u, bit);
    return count;
}

static void send_to_children(Node *node, Kind kind, const Payload *payload) {
    for (int64_t bit = 1; bit <= columns; bit *= 2)
        if (has_child(node->id, bit)) send(node, node->id + bit, kind, payload);
}

/* The word reaches a node u after ones(u) rounds. It waits out the rest of d, so that all end together. */
static void send_last_down(Node *node, Kind kind) {
    clear(&node->mail[kind]);
    send_to_children(node, kind, &EMPTY);
    node->ends = now + d - ones(node->id);
}

/* A delay may be many thousands of rounds, and each round in which a node is due costs a request. */
static bool sleep_until(Node *node, int64_t round) {
    node->wake = round;
    return now == round;
}

static bool wait_for_delay(Node *node) { return sleep_until(node, node->started + node->delay); }

static bool share_key(Node *node) {
    bool is_root = node->id == 0;
    if (is_root && now == node->started)
        push(&node->mail[ITEM], (Payload){.size = 1, .word = {(int64_t)step_coin(node, "shared key")}});
    if (node->mail[ITEM].count) {
        node->key = (uint64_t)node->mail[ITEM].items[0].word[0];
        send_to_children(node, ITEM, &node->mail[ITEM].items[0]);
        clear(&node->mail[ITEM]);
    }
    if (is_root ? now == node->started + 1 : node->mail[END].count > 0) send_last_down(node, END);
    return now == node->ends;
}

static bool barrier(Node *node) {
    if (now == node->started) node->reported = false;
    if (!node->reported && node->mail[UP].count == child_count(node->id)) {
        node->reported = true;
        clear(&node->mail[UP]);
        if (node->id == 0) send_last_down(node, DOWN);
        else send(node, parent(node->id), UP, &EMPTY);
    }
    if (node->mail[DOWN].count) send_last_down(node, DOWN);
    return sleep_until(node, node->ends);
}

/* ---- Routing, in the combining direction ---- */

static void combine(Function function, Payload *packet, const Payload *other) {
    if (function == MIN || function == MAX) {
        int i = VALUE;
        while (i < packet->size && packet->word[i] == other->word[i]) i++;
        if (i < packet->size && (other->word[i] < packet->word[i]) == (function == MIN)) *packet = *other;
        return;
    }
    for (int i = VALUE; i < packet->size; i++) {
        if (function == XOR) packet->word[i] ^= other->word[i];
        else if (function == OR) packet->word[i] |= other->word[i];
        else packet->word[i] += other->word[i];
    }
}

/* A payload [group, value...] as a packet, under hash function 0: the only one that an aggregation draws. */
static Payload packet_of(const Node *node, const Payload *payload) {
    int64_t group = payload->word[0];
    uint64_t hash = next(next(node->key, 0), group);
    int64_t root = hash % columns, rank = (hash >> d) % (UINT64_C(8) << 2 * lambda);
    return joined((Payload){.size = VALUE, .word = {rank, group, root}}, payload, 1);
}

static void take_in(Node *node, int level, Payload packet) {
    int edge = (packet.word[ROOT] ^ node->id) >> level & 1 ? CROSS : STRAIGHT;
    List *list = level == d ? &node->arrived : &node->levels[level].queue[edge];
    size_t i = 0;
    while (i < list->count && list->items[i].word[GROUP] != packet.word[GROUP]) i++;
    if (i < list->count) combine(node->function, &list->items[i], &packet);
    else push(list, packet);
}

/* A message from the column that differs in bit i is for level i + 1. */
static int level_of(const Node *node, Payload message) { return ones((message.sender ^ node->id) - 1) + 1; }

static void take_in_all(Node *node) {
    List *injected = &node->mail[INJECTED], *packets = &node->mail[PACKET], *tokens = &node->mail[TOKEN];
    for (size_t i = 0; i < injected->count; i++) take_in(node, 0, packet_of(node, &injected->items[i]));
    for (int level = 1; level <= d; level++) {
        List *moving = &node->levels[level].moving;
        if (moving->count) take_in(node, level, moving->items[0]);
        clear(moving);
    }
    for (size_t i = 0; i < packets->count; i++)
        take_in(node, level_of(node, packets->items[i]), packets->items[i]);
    for (size_t i = 0; i < tokens->count; i++)
        node->levels[level_of(node, tokens->items[i])].has_token = true;
    clear(injected);
    clear(packets);
    clear(tokens);
}

static Payload pop_first(List *queue) {
    size_t best = 0;
    for (size_t i = 1; i < queue->count; i++) {
        const int64_t *a = queue->items[i].word, *b = queue->items[best].word;
        if (a[RANK] < b[RANK] || (a[RANK] == b[RANK] && a[GROUP] < b[GROUP])) best = i;
    }
    Payload packet = queue->items[best];
    queue->items[best] = queue->items[--queue->count];
    return packet;
}

static int64_t across(const Node *node, int level) { return node->id ^ (INT64_C(1) << level); }

static bool route(Node *node) {
    if (node->id >= columns) return true;
    take_in_all(node);
    Level *open = &node->levels[node->open];
    if (node->open == d && open->has_token) return true;
    for (int level = 0; level < d; level++) {
        List *queue = node->levels[level].queue;
        if (queue[STRAIGHT].count) push(&node->levels[level + 1].moving, pop_first(&queue[STRAIGHT]));
        if (queue[CROSS].count) {
            Payload packet = pop_first(&queue[CROSS]);
            send(node, across(node, level), PACKET, &packet);
        }
    }
    /* The token promises the other column that no more packets will come over this edge. */
    if (open->has_token && open->queue[STRAIGHT].count == 0 && open->queue[CROSS].count == 0) {
        send(node, across(node, node->open), TOKEN, &EMPTY);
        node->open++;
    }
    return false;
}

/* ---- Injection and delivery ---- */

static bool inject(Node *node) {
    size_t first = (now - node->started) * lambda;
    for (size_t i = first; i < first + lambda && i < node->to_inject.count; i++)
        send(node, next(step_coin(node, "injection"), i) % columns, INJECTED, &node->to_inject.items[i]);
    return first >= node->to_inject.count;
}

static bool deliver(Node *node) {
    int64_t window = node->max_targets > lambda ? (node->max_targets + lambda - 1) / lambda : 1;
    for (size_t i = 0; i < node->arrived.count; i++) {
        const Payload *packet = &node->arrived.items[i];
        Payload letter = joined((Payload){.size = 1, .word = {packet->word[GROUP] / n}}, packet, VALUE);
        int64_t due = node->started + next(step_coin(node, "delivery"), i) % window;
        if (now == due) send(node, packet->word[GROUP] % n, DELIVERED, &letter);
    }
    return now == node->started + window;
}

/* ---- The protocol ---- */

typedef bool (*Step)(Node *);

static const Step STEPS[][9] = {
    [BARRIER] = {wait_for_delay, barrier, NULL},
    [AGGREGATION] = {share_key, wait_for_delay, inject, barrier, route, barrier, deliver, barrier, NULL},
};

static void free_nodes(void) {
    for (int64_t u = 0; u < n; u++) {
        Node *node = &nodes[u];
        for (int kind = 0; kind < KIND_COUNT; kind++) clear(&node->mail[kind]);
        for (int level = 0; node->levels && level <= d; level++) {
            clear(&node->levels[level].queue[STRAIGHT]);
            clear(&node->levels[level].queue[CROSS]);
            clear(&node->levels[level].moving);
        }
        free(node->levels);
        clear(&node->to_inject);
        clear(&node->arrived);
    }
    free(nodes);
}

static void start_run(const Json *start) {
    if (member(start, "hash_family")) fail("only the default hash family is implemented");
    problem = place_among(PROBLEMS, member(start, "problem"));
    free_nodes();
    n = integer(member(start, "n"));
    seed = (uint64_t)integer(member(start, "seed"));
    for (d = 0, columns = 1; 2 * columns <= n; d++) columns *= 2;
    lambda = d > 0 && columns == n ? d : d + 1;
    nodes = checked(calloc(n, sizeof(Node)));
}

static void start_node(Node *node, int64_t id, const Json *call) {
    *node = (Node){.id = id, .delay = integer(member(call, "delay")), .started = 1};
    if (problem == BARRIER) return;
    node->function = place_among(FUNCTIONS, member(call, "function"));
    node->max_targets = integer(member(call, "max_targets"));
    node->levels = checked(calloc(d + 1, sizeof(Level)));
    node->levels[0].has_token = true;
    const Json *values = member(call, "values");
    for (size_t i = 0; i < values->count; i++) {
        const Json *entry = values->items[i].items; /* [target, tag, value] */
        Payload payload = {.size = 1, .word = {integer(&entry[1]) * n + integer(&entry[0])}};
        if (node->function == COUNT) append(&payload, 1);
        else payload = with_integers(payload, &entry[2]);
        push(&node->to_inject, payload);
    }
}

static void print_aggregates(const List *letters) {
    printf("\"output\":[");
    for (size_t i = 0; i < letters->count; i++) {
        printf("%s[%" PRId64 ",", i ? "," : "", letters->items[i].word[0]);
        print_words(&letters->items[i], 1, false);
        putchar(']');
    }
    printf("]}");
}

/* Reads one node's entry of a request, and writes its entry of the reply. */
static void play_node(const Json *entry) {
    int64_t id = integer(member(entry, "id"));
    Node *node = &nodes[id];
    if (now == 1) start_node(node, id, member(entry, "input"));
    const Json *inbox = member(entry, "inbox");
    for (size_t i = 0; i < inbox->count; i++) {
        const Json *message = inbox->items[i].items; /* [sender, kind, payload] */
        Payload payload = with_integers((Payload){.sender = integer(&message[0])}, &message[2]);
        push(&node->mail[place_among(KINDS, &message[1])], payload);
    }

    printf("{\"id\":%" PRId64 ",\"send\":[", id);
    node->sent = 0;
    node->wake = now + 1; /* unless the step sleeps */
    const Step *steps = STEPS[problem];
    while (steps[node->step] && steps[node->step](node)) { /* the next step starts in the same round */
        node->step++;
        node->started = now;
        node->ends = 0;
        node->wake = now + 1;
    }
    printf("],");
    if (steps[node->step] && node->wake) printf("\"wake\":%" PRId64 "}", node->wake);
    else if (steps[node->step]) printf("\"wake\":null}");
    else if (problem == BARRIER) printf("\"output\":%" PRId64 "}", now);
    else print_aggregates(&node->mail[DELIVERED]);
}

int main(void) {
    for (int c = next_symbol(); c != EOF; c = next_symbol()) {
        Json request = read_json(c);
        if (!member(&request, "round")) fail("this is a program for nodes: compare it with --nodes");
        now = integer(member(&request, "round"));
        if (now == 1) start_run(member(&request, "start"));
        const Json *due = member(&request, "nodes");
        printf("{\"nodes\":[");
        for (size_t i = 0; i < due->count; i++) {
            if (i) putchar(',');
            play_node(&due->items[i]);
        }
        printf("]}\n");
        fflush(stdout);
        free_json(&request);
    }
    free_nodes();
    return 0;
}
