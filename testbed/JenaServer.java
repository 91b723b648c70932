import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.apache.jena.query.*;
import org.apache.jena.riot.*;
import org.apache.jena.riot.resultset.ResultSetLang;

/** A read-only SPARQL endpoint on loopback: JenaServer.java PORT [FILE...]. Debian has no Fuseki. */
public class JenaServer {
    public static void main(String[] arguments) throws IOException {
        Dataset data = DatasetFactory.create();
        for (int i = 1; i < arguments.length; i++) RDFDataMgr.read(data, arguments[i]);
        ARQ.getContext().set(ARQ.httpServiceAllowed, false);
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var address = new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0]));
        HttpServer server = HttpServer.create(address, 0);
        server.createContext("/sparql", exchange -> answer(exchange, data));
        server.setExecutor(Executors.newFixedThreadPool(8));
        server.start();
    }

    static void answer(HttpExchange exchange, Dataset data) throws IOException {
        var body = new ByteArrayOutputStream();
        int status = 200;
        String type = "text/plain";
        try (var run = QueryExecutionFactory.create(QueryFactory.create(queryOf(exchange)), data)) {
            type = write(run, header(exchange, "Accept"), body);
        } catch (RuntimeException | StackOverflowError error) {
            status = error instanceof QueryParseException ? 400 : 500;
            body.reset();
            body.write(error.toString().getBytes(StandardCharsets.UTF_8));
        }
        exchange.getResponseHeaders().set("Content-Type", type + "; charset=utf-8");
        exchange.sendResponseHeaders(status, body.size());
        body.writeTo(exchange.getResponseBody());
        exchange.close();
    }

    static String write(QueryExecution run, String accept, ByteArrayOutputStream body) {
        Query query = run.getQuery();
        if (query.isConstructType() || query.isDescribeType()) {
            var graph = query.isConstructType() ? run.execConstruct() : run.execDescribe();
            RDFDataMgr.write(body, graph, Lang.NTRIPLES);
            return accept.contains("application/n-triples") ? "application/n-triples" : "text/turtle";
        }
        boolean isXml = accept.contains("results+xml") && !accept.contains("json");
        Lang format = isXml ? ResultSetLang.RS_XML : ResultSetLang.RS_JSON;
        if (query.isAskType()) ResultSetMgr.write(body, run.execAsk(), format);
        else ResultSetMgr.write(body, run.execSelect(), format);
        return format.getHeaderString();
    }

    static String queryOf(HttpExchange exchange) throws IOException {
        String sent = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
        if (header(exchange, "Content-Type").startsWith("application/sparql-query")) return sent;
        for (String field : (sent + "&" + exchange.getRequestURI().getRawQuery()).split("&")) {
            if (field.startsWith("query=")) {
                return URLDecoder.decode(field.substring(6), StandardCharsets.UTF_8);
            }
        }
        throw new QueryParseException("there is no query", 0, 0);
    }

    static String header(HttpExchange exchange, String name) {
        String value = exchange.getRequestHeaders().getFirst(name);
        return value == null ? "" : value;
    }
}
