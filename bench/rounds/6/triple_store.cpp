// A store of subject-predicate-object facts about the people in a part of the graph, indexed by
// strings, and conjunctive queries over it, answered by nested index joins.
#include <algorithm>
#include <sstream>
#include <string>
#include <unordered_map>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t PEOPLE = 6000;
constexpr int MAX_CONTACTS = 4;

constexpr const char* QUERIES[] = {
    "?a knows ?b . ?b knows ?c . ?c livesIn ?city . ?a livesIn ?city",
    "?a livesIn city7 . ?a worksAt ?firm . ?b worksAt ?firm . ?b trusts ?c",
    "?a trusts ?b . ?b trusts ?a . ?a worksAt ?firm . ?firm basedIn ?city",
    "?firm basedIn ?city . ?a worksAt ?firm . ?b knows ?a . ?b livesIn ?city",
    "?a trusts ?b . ?b knows ?c . ?c trusts ?d . ?d knows ?a",
};

struct Triple {
    std::string subject, predicate, object;
};

using Key = std::pair<std::string, std::string>;

struct KeyHash {
    std::size_t operator()(const Key& key) const {
        const std::hash<std::string> hash;
        return hash(key.first) * 31 + hash(key.second);
    }
};

using Index = std::unordered_map<Key, std::vector<std::string>, KeyHash>;
using Bindings = std::unordered_map<std::string, std::string>;

struct Store {
    std::unordered_map<std::string, std::vector<Triple>> by_predicate;
    Index objects;   // by subject and predicate
    Index subjects;  // by predicate and object

    void insert(const std::string& subject, const std::string& predicate,
                const std::string& object) {
        by_predicate[predicate].push_back({subject, predicate, object});
        objects[{subject, predicate}].push_back(object);
        subjects[{predicate, object}].push_back(subject);
    }
};

struct Results {
    std::int64_t rows = 0;
    std::int64_t checksum = 0;
};

// The list under a key, which is empty if the key is missing.
template <typename Map>
const typename Map::mapped_type& lookup(const Map& map, const typename Map::key_type& key) {
    static const typename Map::mapped_type nothing;
    const auto found = map.find(key);
    return found == map.end() ? nothing : found->second;
}

std::string person(Vertex v) { return "person" + std::to_string(v); }

// The facts about the people that a breadth-first search from the busiest one meets first.
Store build_store(const Graph& g) {
    Store store;
    std::vector<Vertex> people{g.busiest()};
    std::vector<bool> met(g.size());
    met[people[0]] = true;
    for (std::size_t i = 0; i < people.size(); i++) {
        for (const Vertex v : g.neighbors(people[i])) {
            if (people.size() < PEOPLE && !met[v]) {
                met[v] = true;
                people.push_back(v);
            }
        }
    }
    for (const Vertex u : people) {
        const std::string who = person(u);
        store.insert(who, "livesIn", "city" + std::to_string(u % 37));
        store.insert(who, "worksAt", "firm" + std::to_string(u % 499));
        int contacts = 0;
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            const Vertex v = g.targets[arc];
            if (!met[v]) continue;
            store.insert(who, "knows", person(v));
            if (g.weights[arc] > 170) store.insert(who, "trusts", person(v));
            if (++contacts == MAX_CONTACTS) break;
        }
    }
    for (int firm = 0; firm < 499; firm++) {
        store.insert("firm" + std::to_string(firm), "basedIn", "city" + std::to_string(firm % 37));
    }
    return store;
}

std::vector<Triple> parse(const std::string& query) {
    std::vector<Triple> patterns;
    std::istringstream words(query);
    std::string dot;
    for (Triple t; words >> t.subject >> t.predicate >> t.object; words >> dot) {
        patterns.push_back(t);
    }
    return patterns;
}

bool is_variable(const std::string& term) { return term.starts_with('?'); }

const std::string& resolve(const Bindings& bound, const std::string& term) {
    const auto found = bound.find(term);
    return found == bound.end() ? term : found->second;
}

int fingerprint(const std::string& text) {
    int hash = 0;
    for (const char c : text) hash = (hash * 31 + c) % 1000003;
    return hash;
}

// Extends `bound`, which satisfies the first `done` patterns, in every way that satisfies the rest.
void solve(const Store& store, const std::vector<Triple>& patterns, std::size_t done,
           Bindings& bound, Results& results) {
    if (done == patterns.size()) {
        results.rows++;
        for (const auto& [variable, value] : bound) results.checksum += fingerprint(value);
        return;
    }
    const Triple& pattern = patterns[done];
    const std::string& subject = resolve(bound, pattern.subject);
    const std::string& object = resolve(bound, pattern.object);
    if (is_variable(subject) && is_variable(object)) {
        for (const Triple& fact : lookup(store.by_predicate, pattern.predicate)) {
            bound[subject] = fact.subject;
            bound[object] = fact.object;
            solve(store, patterns, done + 1, bound, results);
        }
        bound.erase(subject);
        bound.erase(object);
    } else if (is_variable(subject)) {
        for (const std::string& value : lookup(store.subjects, {pattern.predicate, object})) {
            bound[subject] = value;
            solve(store, patterns, done + 1, bound, results);
        }
        bound.erase(subject);
    } else if (is_variable(object)) {
        for (const std::string& value : lookup(store.objects, {subject, pattern.predicate})) {
            bound[object] = value;
            solve(store, patterns, done + 1, bound, results);
        }
        bound.erase(object);
    } else {
        const auto& values = lookup(store.objects, {subject, pattern.predicate});
        if (std::ranges::find(values, object) != values.end()) {
            solve(store, patterns, done + 1, bound, results);
        }
    }
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const Store store = build_store(g);
        Results results;
        for (const char* query : QUERIES) {
            Bindings bound;
            solve(store, parse(query), 0, bound, results);
        }
        return Answer{double(store.objects.size()), double(results.rows), double(results.checksum)};
    });
}
